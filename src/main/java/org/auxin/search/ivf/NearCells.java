package org.auxin.search.ivf;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.auxin.search.Distances;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.jspecify.annotations.Nullable;

/**
 * The distances from vectors to the cells of their nearest groups. A batch of vectors is sorted by
 * group, so that each group's cells take one matrix product. It serves one thread.
 */
public final class NearCells {
  /** Under {@code dot}, a cell's best row is taken to lie so many deviations along the query. */
  private static final double OPTIMISM = 2;

  private static final int TILE = Projection.TILE;
  private static final int MIN_BATCH = 4 * TILE;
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
  private final float[] topScores;
  private final float[] topSquares = new float[MIN_BATCH];

  // The batch: its vectors, and for each its groups and where their scores start.
  private @Nullable VectorBlock block;
  private int from;
  private int end;
  private int groups;
  private boolean padded;
  private int[] opened = new int[0];
  private int[] scoreStarts = new int[0];
  private int[] byGroup = new int[0];
  private float[] squares = new float[0];
  private float[] scores = new float[0];

  /** The place of the last vector's groups in {@link #opened}. */
  private int current;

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
    queries = new Matrix(MIN_BATCH, width + CentroidTable.EXTRA);
    topScores = new float[MIN_BATCH * members.length];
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
      measure(vectors, vector, centroids.homeGroups, true);
      homes[vector] = row.numbers[row.nearest];
    }
    return homes;
  }

  /**
   * Fills {@link #row} for a vector. It is quick if a block's vectors are asked for in order.
   *
   * @param wanted the groups to open
   * @param inTiles whether all products have one shape, so that a vector's rounding does not depend
   *     on the block that it came in
   */
  void measure(VectorBlock vectors, int vector, int wanted, boolean inTiles) {
    int count = Math.min(wanted, members.length);
    if (vectors != block
        || vector < from
        || vector >= end
        || count != groups
        || inTiles != padded) {
      block = vectors;
      groups = count;
      padded = inTiles;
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
    long filling = 4L * TILE * members.length / groups;
    from = first;
    end =
        first
            + (int)
                Math.min(
                    vectors.count() - first,
                    Math.max(TILE, Math.min(filling, MAX_SCORES / scoresEach)));
    int visits = (end - from) * groups;
    if (opened.length < visits) {
      opened = new int[visits];
      scoreStarts = new int[visits];
      byGroup = new int[visits];
      squares = new float[visits];
    }
    for (int start = from; members.length > 1 && start < end; start += MIN_BATCH) {
      openGroups(vectors, start, Math.min(MIN_BATCH, end - start));
    }
    int[] ends = new int[members.length + 1];
    for (int at = 0; at < visits; at++) {
      ends[opened[at] + 1]++;
    }
    int needed = 0;
    for (int group = 0; group < members.length; group++) {
      needed =
          Math.addExact(
              needed,
              Math.multiplyExact(multiplied(ends[group + 1]), members[group].numbers.length));
      ends[group + 1] += ends[group];
    }
    scores = scores.length < needed ? new float[needed + needed / 4] : scores;
    for (int at = 0; at < visits; at++) {
      byGroup[ends[opened[at]]++] = at;
    }
    for (int group = 0, start = 0, filled = 0; group < members.length; start = ends[group++]) {
      filled = scoreGroup(vectors, members[group], start, ends[group], filled);
    }
  }

  private void openGroups(VectorBlock vectors, int start, int count) {
    CentroidTable table = centroids.tables().top();
    for (int slot = 0; slot < count; slot++) {
      topSquares[slot] = table.prepare(vectors, start + slot, radii.length > 0, queries, slot);
    }
    multiply(table, count, topScores, 0);
    for (int slot = 0; slot < count; slot++) {
      top.clear();
      top.append(topScores, slot * members.length, table, topSquares[slot]);
      finish(top, vectors, start + slot, centroids.tables().groups(), groupRadii);
      top.rankNearest(groups);
      for (int rank = 0; rank < groups; rank++) {
        opened[(start + slot - from) * groups + rank] = top.ranked(rank);
      }
    }
  }

  /** Scores a run of {@link #byGroup}, and returns how far the scores are filled after it. */
  private int scoreGroup(
      VectorBlock vectors, CentroidTable table, int start, int stop, int filled) {
    int cells = table.numbers.length;
    int at = filled;
    for (int first = start; first < stop; first += MIN_BATCH) {
      int count = Math.min(MIN_BATCH, stop - first);
      for (int slot = 0; slot < count; slot++) {
        int visit = byGroup[first + slot];
        squares[visit] =
            table.prepare(vectors, from + visit / groups, radii.length > 0, queries, slot);
        scoreStarts[visit] = at + slot * cells;
      }
      multiply(table, count, scores, at);
      at += multiplied(count) * cells;
    }
    return at;
  }

  private void multiply(CentroidTable table, int count, float[] out, int at) {
    int step = padded ? TILE : count;
    for (int slot = 0; slot < count; slot += step) {
      table.multiply(queries.slice(slot, step), out, at + slot * table.numbers.length);
    }
  }

  /** The rows of the products for so many vectors. */
  private int multiplied(int count) {
    return padded ? (count + TILE - 1) / TILE * TILE : count;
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
