package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.search.Distances;
import org.auxin.search.Tiles;
import org.auxin.search.VectorBlock;
import org.jspecify.annotations.Nullable;

/**
 * The distances from vectors to the cells of their nearest groups. A batch of vectors is sorted by
 * group, so that each group's cells take one matrix product. It serves one thread.
 */
public final class NearCells {
  /** Under {@code dot}, a cell's best row is taken to lie so many deviations along the query. */
  private static final double OPTIMISM = 2;

  private static final int TILE = 24;

  /** The rows of a product that is not tiled, and those that a batch should have for each group. */
  private static final int ROWS = 240;

  private static final int MAX_SCORES = 1 << 23;

  /** The result of {@link #measure}, with the nearest group's cells first. */
  final DistanceRow row;

  private final Centroids centroids;
  private final CentroidTable[] members;

  /** Under {@code dot}, the radii of the cells and of the groups; otherwise empty. */
  private final float[] radii;

  private final float[] groupRadii;
  private final DistanceRow top;
  private final Matrix queries;
  private final float[] products;
  private final float[] productSquares = new float[ROWS];

  // The batch: its vectors, and for each its groups and where their scores start.
  private @Nullable VectorBlock block;
  private int from;
  private int end;
  private int groups;
  private boolean tiled;
  private boolean settled;
  private long[] hashes = new long[0];
  private int[] opened = new int[0];
  private int[] scoreStarts = new int[0];
  private int[] byGroup = new int[0];
  private float[] squares = new float[0];
  private float[] scores = new float[0];
  private int filled;

  /** The place of the last vector's groups in {@link #opened}. */
  private int current;

  /** Takes the scores of one of some items, which start at a place in {@link #products}. */
  private interface Scored {
    void take(int item, int start, float square);
  }

  /** Measures squared distances. */
  public NearCells(Centroids centroids) {
    this(centroids, new float[0]);
  }

  /**
   * Given the cells' radii, it measures minus the greatest inner product that each is likely to
   * have.
   */
  NearCells(Centroids centroids, float[] radii) {
    this.centroids = centroids;
    this.radii = radii;
    members = centroids.tables().members();
    row = new DistanceRow(centroids.count(), members.length);
    top = new DistanceRow(members.length, 1);
    int width = centroids.cells.columns;
    queries = new Matrix(ROWS, width + CentroidTable.EXTRA);
    products =
        new float
            [ROWS
                * Math.max(
                    members.length,
                    Arrays.stream(members)
                        .mapToInt(table -> table.numbers.length)
                        .max()
                        .orElseThrow())];
    groupRadii = new float[radii.length == 0 ? 0 : members.length];
    for (int cell = 0; cell < radii.length; cell++) {
      int group = centroids.groupOf[cell];
      double square =
          Distances.squared(
              centroids.cells.data,
              centroids.cells.start(cell),
              centroids.tables().groups().data,
              group * width,
              width);
      groupRadii[group] =
          Math.max(groupRadii[group], (float) Math.hypot(Math.sqrt(square), radii[cell]));
    }
  }

  /** The home of each vector, which does not depend on the block that it came in. */
  public int[] homes(VectorBlock vectors) {
    int[] homes = new int[vectors.count()];
    for (int vector = 0; vector < homes.length; vector++) {
      measure(vectors, vector, centroids.homeGroups, false, true);
      row.settle(1, vectors, vector, centroids.cells);
      homes[vector] = row.numbers[row.ranked(0)];
    }
    return homes;
  }

  /**
   * Fills {@link #row} for a vector. It is quick if a block's vectors are asked for in order.
   *
   * @param wanted the groups to open
   * @param inTiles whether the products are laid out in {@link Tiles}, so that a vector's rounding
   *     does not depend on the block that it came in
   */
  void measure(VectorBlock vectors, int vector, int wanted, boolean inTiles) {
    measure(vectors, vector, wanted, inTiles, false);
  }

  private void measure(
      VectorBlock vectors, int vector, int wanted, boolean inTiles, boolean settling) {
    int count = Math.min(wanted, members.length);
    if (vectors != block
        || vector < from
        || vector >= end
        || count != groups
        || inTiles != tiled
        || settling != settled) {
      settled = settling;
      block = vectors;
      groups = count;
      tiled = inTiles;
      load(vectors, vector);
    }
    current = (vector - from) * groups;
    row.clear();
    for (int at = current; at < current + groups; at++) {
      row.append(scores, scoreStarts[at], members[opened[at]], squares[at]);
    }
    finish(row, vectors, vector, centroids.cells, radii);
  }

  boolean opensAll() {
    return groups == members.length;
  }

  /** The number of groups that are nearer than a cell's own, which must have been opened. */
  int groupRank(int cell) {
    int rank = 0;
    while (opened[current + rank] != centroids.groupOf[cell]) {
      rank++;
    }
    return rank;
  }

  /** The place of such a cell in the row. */
  int placeOf(int cell) {
    return row.start(groupRank(cell))
        + Arrays.binarySearch(members[centroids.groupOf[cell]].numbers, cell);
  }

  private void load(VectorBlock vectors, int first) {
    long scoresEach = Math.max(1, (long) groups * centroids.count() / members.length);
    long filling = (long) ROWS * members.length / groups;
    from = first;
    end =
        first
            + (int)
                Math.min(
                    vectors.count() - first,
                    Math.max(TILE, Math.min(filling, MAX_SCORES / scoresEach)));
    int visits = (end - from) * groups;
    if (opened.length < visits) {
      hashes = new long[visits];
      opened = new int[visits];
      scoreStarts = new int[visits];
      byGroup = new int[visits];
      squares = new float[visits];
    }
    for (int vector = from; tiled && vector < end; vector++) {
      hashes[vector - from] = vectors.hash(vector);
    }
    if (members.length > 1) {
      openGroups(vectors);
    }
    int[] ends = new int[members.length + 1];
    int needed = 0;
    for (int at = 0; at < visits; at++) {
      ends[opened[at] + 1]++;
      needed = Math.addExact(needed, members[opened[at]].numbers.length);
    }
    for (int group = 0; group < members.length; group++) {
      ends[group + 1] += ends[group];
    }
    scores = scores.length < needed ? new float[needed + needed / 4] : scores;
    for (int at = 0; at < visits; at++) {
      byGroup[ends[opened[at]]++] = at;
    }
    filled = 0;
    for (int group = 0, start = 0; group < members.length; start = ends[group++]) {
      scoreGroup(vectors, members[group], start, ends[group]);
    }
  }

  private void openGroups(VectorBlock vectors) {
    CentroidTable table = centroids.tables().top();
    score(
        vectors,
        table,
        end - from,
        item -> item,
        (item, start, square) -> {
          top.clear();
          top.append(products, start, table, square);
          finish(top, vectors, from + item, centroids.tables().groups(), groupRadii);
          if (settled) {
            top.settle(groups, vectors, from + item, centroids.tables().groups());
          } else {
            top.rankNearest(groups);
          }
          for (int rank = 0; rank < groups; rank++) {
            opened[item * groups + rank] = top.ranked(rank);
          }
        });
  }

  /** Scores a run of {@link #byGroup}. */
  private void scoreGroup(VectorBlock vectors, CentroidTable table, int first, int stop) {
    score(
        vectors,
        table,
        stop - first,
        item -> byGroup[first + item] / groups,
        (item, start, square) -> {
          int visit = byGroup[first + item];
          squares[visit] = square;
          scoreStarts[visit] = filled;
          System.arraycopy(products, start, scores, filled, table.numbers.length);
          filled += table.numbers.length;
        });
  }

  /** Multiplies so many items by a table. Each is a vector of the batch, by its place there. */
  private void score(
      VectorBlock vectors,
      CentroidTable table,
      int items,
      IntUnaryOperator placeOf,
      Scored scored) {
    int[] layout =
        tiled
            ? Tiles.layout(items, item -> hashes[placeOf.applyAsInt(item)], TILE)
            : IntStream.range(0, items).toArray();
    int height = tiled ? TILE : ROWS;
    for (int first = 0; first < layout.length; first += height) {
      int rows = Math.min(height, layout.length - first);
      for (int slot = 0; slot < rows; slot++) {
        if (layout[first + slot] != Tiles.EMPTY) {
          productSquares[slot] =
              table.prepare(
                  vectors,
                  from + placeOf.applyAsInt(layout[first + slot]),
                  radii.length > 0,
                  queries,
                  slot);
        }
      }
      table.multiply(queries.top(rows), products);
      for (int slot = 0; slot < rows; slot++) {
        if (layout[first + slot] != Tiles.EMPTY) {
          scored.take(layout[first + slot], slot * table.numbers.length, productSquares[slot]);
        }
      }
    }
  }

  private static void finish(
      DistanceRow row, VectorBlock vectors, int vector, Matrix centroids, float[] radii) {
    if (radii.length == 0) {
      row.sharpen(vectors, vector, centroids);
    } else {
      double length = Math.sqrt(vectors.squaredLengths()[vector]);
      row.favour(radii, (float) (length * Math.min(1, OPTIMISM / Math.sqrt(vectors.width))));
    }
  }
}
