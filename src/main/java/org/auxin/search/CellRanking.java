package org.auxin.search;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** The order and the {@link Probing} costs of the cells for one query. It serves one thread. */
final class CellRanking {
  /** Under {@code dot}, a cell's best row is taken to lie so many deviations along the query. */
  private static final double OPTIMISM = 2;

  private static final int LOOK_BACK = 16;
  private static final int STRIDE = 16;

  private final CellDirectory directory;
  private final CentroidDistances centroids;
  private final float[] distances;
  private final Matrix products;
  private final Matrix tile;
  private final long[] candidates;
  private final int[] capacities;
  private final int[] histogram;
  private float least;
  private float unit;

  CellRanking(CellDirectory directory, CentroidDistances centroids) {
    this.directory = directory;
    this.centroids = centroids;
    distances = centroids.distances;
    int rows = directory.metric() == Metric.DOT ? CentroidDistances.TILE : 0;
    products = new Matrix(rows, directory.cells());
    tile = new Matrix(rows, directory.width());
    candidates = new long[directory.cells()];
    capacities = new int[directory.cells()];
    histogram = new int[directory.cells() + 1];
  }

  /** Turns to a query, as {@link CentroidDistances#row} does. */
  void rank(VectorBlock queries, int query, boolean padded) {
    if (directory.metric() == Metric.DOT) {
      rankByProduct(queries, query);
      return;
    }
    centroids.row(queries, query, padded);
    least = distances[centroids.nearest];
    // The second distance gives a unit also to a query that sits on a centroid.
    unit = Math.max(Float.MIN_NORMAL, least / 2 + Math.min(centroids.second, Float.MAX_VALUE) / 2);
  }

  /** How many cells come before this one. */
  int rankOf(int cell) {
    float own = distances[cell];
    int rank = 0;
    for (int other = 0; other < cell; other++) {
      rank += distances[other] <= own ? 1 : 0;
    }
    for (int other = cell + 1; other < distances.length; other++) {
      rank += distances[other] < own ? 1 : 0;
    }
    return rank;
  }

  /** The least budget that probes the cell of this rank. */
  float cost(int cell, int rank) {
    return (distances[cell] - least) / unit * (float) Math.sqrt(rank);
  }

  /** Finds the cells to probe, and returns their number; {@link #cell} then gives each. */
  int select(Probing probing) {
    int count = withinBudget(probing.budget());
    if (count < probing.minCells()) {
      count = nearest(Math.min(distances.length, probing.minCells()));
    }
    long rows = rows(count);
    if (rows < probing.minRows()) {
      for (nearest(distances.length);
          count < distances.length && rows < probing.minRows();
          count++) {
        rows += directory.statistics().rows()[cell(count)];
      }
    }
    return count;
  }

  int cell(int rank) {
    return (int) candidates[rank];
  }

  /**
   * A cell is affordable up to the rank {@code (budget / gap)^2}, its capacity. The last rank that
   * enough cells can afford is found by counting capacities, as an h-index is. It only rises, so
   * most cells fail one comparison, and only the chosen ones are sorted.
   */
  private int withinBudget(float budget) {
    int cells = distances.length;
    float reach = budget * unit;
    float limit = least + reach;
    int rank = 0;
    int aboveRank = 0;
    int count = 0;
    // Near cells are near in the list too, so starting among them lowers the limit soonest.
    int middle = Math.max(0, centroids.nearest - LOOK_BACK);
    for (int part = 0; part < 2; part++) {
      int end = part == 0 ? cells : middle;
      for (int cell = KERNELS.next(distances, part == 0 ? middle : 0, end, limit);
          cell < end;
          cell = KERNELS.next(distances, cell + 1, end, limit)) {
        float gap = distances[cell] - least;
        float ratio = reach / gap;
        int capacity = gap == 0 ? cells : Math.min(cells, (int) (ratio * ratio));
        candidates[count] = entry(cell);
        capacities[count++] = capacity;
        histogram[capacity]++;
        if (capacity > rank && ++aboveRank > rank + 1) {
          aboveRank -= histogram[++rank];
          limit = Math.nextUp(least + reach / (float) Math.sqrt(rank - 0.01));
        }
      }
    }
    int kept = 0;
    for (int i = 0; i < count; i++) {
      histogram[capacities[i]] = 0;
      candidates[kept] = candidates[i];
      kept += capacities[i] >= rank ? 1 : 0;
    }
    Arrays.sort(candidates, 0, kept);
    return rank + 1;
  }

  /**
   * Ranks so many of the nearest cells. Every few cells are sorted first, to guess how far to look.
   */
  int nearest(int count) {
    int samples = 0;
    for (int cell = 0; cell < distances.length; cell += STRIDE) {
      candidates[samples++] = entry(cell);
    }
    Arrays.sort(candidates, 0, samples);
    int guess = count / STRIDE + 2;
    int kept = gather(guess < samples ? distances[cell(guess)] : Float.POSITIVE_INFINITY);
    Arrays.sort(candidates, 0, kept < count ? gather(Float.POSITIVE_INFINITY) : kept);
    return count;
  }

  private int gather(float limit) {
    int kept = 0;
    for (int cell = 0; cell < distances.length; cell++) {
      if (distances[cell] <= limit) {
        candidates[kept++] = entry(cell);
      }
    }
    return kept;
  }

  /** Gaps are not negative, so their bits order as they do. */
  private long entry(int cell) {
    return (long) Float.floatToRawIntBits(distances[cell] - least) << 32 | cell;
  }

  private long rows(int count) {
    long rows = 0;
    for (int rank = 0; rank < count; rank++) {
      rows += directory.statistics().rows()[cell(rank)];
    }
    return rows;
  }

  private void rankByProduct(VectorBlock queries, int query) {
    int slot = query % tile.rows;
    if (slot == 0) {
      tile.copyFrom(queries.matrix().slice(query, Math.min(tile.rows, queries.count() - query)));
      Blas.timesTransposed(-1, tile, directory.centroids(), 0, products);
    }
    double length = Math.sqrt(queries.squaredLengths()[query]);
    float bonus = (float) (length * Math.min(1, OPTIMISM / Math.sqrt(queries.width)));
    float[] radii = directory.statistics().radii();
    for (int cell = 0; cell < distances.length; cell++) {
      distances[cell] = products.data[slot * distances.length + cell] - bonus * radii[cell];
    }
    centroids.findNearest();
    least = distances[centroids.nearest];
    unit = Math.max(Float.MIN_NORMAL, (float) length);
  }
}
