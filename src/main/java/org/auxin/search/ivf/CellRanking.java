package org.auxin.search.ivf;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.search.Candidates;
import org.auxin.search.Metric;
import org.auxin.search.ScanKernels;
import org.auxin.search.VectorBlock;

/** The order and the {@link Probing} costs of the cells for one query. It serves one thread. */
public final class CellRanking {
  /** Under {@code dot}, a cell's best row is taken to lie so many deviations along the query. */
  private static final double OPTIMISM = 2;

  private static final int STRIDE = 16;

  private final CellDirectory directory;
  private final CentroidDistances centroids;
  private final float[] distances;
  private final Matrix products;
  private final Matrix tile;
  private final Candidates near;
  private final float[] minima = new float[ScanKernels.GROUPS];
  private final long[] ranked;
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
    near = new Candidates(directory.cells());
    ranked = new long[directory.cells()];
    capacities = new int[directory.cells()];
    histogram = new int[directory.cells() + 1];
  }

  /** Turns to a query, as {@link CentroidDistances#row} does. */
  public void rank(VectorBlock queries, int query, boolean padded) {
    if (directory.metric() == Metric.DOT) {
      rankByProduct(queries, query);
      return;
    }
    centroids.row(queries, query, padded);
    least = distances[centroids.nearest];
    // The second distance gives a unit also to a query that sits on a centroid.
    unit = Math.max(Float.MIN_NORMAL, least / 2 + Math.min(centroids.second, Float.MAX_VALUE) / 2);
  }

  /** The number of cells that come before this one. */
  public int rankOf(int cell) {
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
  public float cost(int cell, int rank) {
    return (distances[cell] - least) / unit * (float) Math.sqrt(rank);
  }

  /** Finds the cells to probe, and returns their number; {@link #cell} then gives each. */
  public int select(Probing probing) {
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

  public int cell(int rank) {
    return (int) ranked[rank];
  }

  /**
   * A cell is affordable up to the rank {@code (budget / gap)^2}, its capacity. The last rank that
   * enough cells can afford is found by counting capacities, as an h-index is. The groups' minima
   * show a rank that is surely reached, which rules out most cells.
   */
  private int withinBudget(float budget) {
    int cells = distances.length;
    float reach = budget * unit;
    int sure = 0;
    if (cells >= ScanKernels.GROUPS) {
      KERNELS.minima(distances, 0, cells, minima);
      for (int group = 0; group < minima.length; group++) {
        capacities[group] = capacity(minima[group], reach);
      }
      sure = lastRank(minima.length);
    }
    // A capacity of at least s means a gap of at most reach / sqrt(s). For s up to 32, taking 0.01
    // from it widens that by over 1e-4 of itself, far more than a few roundings of 2^-24.
    gather(Math.nextUp(least + reach / (float) Math.sqrt(Math.max(1, sure) - 0.01)));
    for (int i = 0; i < near.count; i++) {
      capacities[i] = capacity(distances[near.places[i]], reach);
    }
    int rank = lastRank(near.count);
    int kept = 0;
    for (int i = 0; i < near.count; i++) {
      near.places[kept] = near.places[i];
      kept += (rank - 1 - capacities[i]) >>> 31;
    }
    near.count = kept;
    sortGathered();
    return rank + 1;
  }

  private int capacity(float distance, float reach) {
    float ratio = reach / (distance - least);
    return distance == least ? distances.length : Math.min(distances.length, (int) (ratio * ratio));
  }

  /**
   * The greatest rank that more cells than that can afford, of those whose capacities are known.
   */
  private int lastRank(int count) {
    Arrays.fill(histogram, 0, count + 1, 0);
    for (int i = 0; i < count; i++) {
      histogram[Math.min(count, capacities[i])]++;
    }
    int rank = count;
    for (int able = histogram[count]; rank > 0 && able <= rank; ) {
      able += histogram[--rank];
    }
    return rank;
  }

  /**
   * Ranks so many of the nearest cells. Every few cells are sorted first, to guess how far to look.
   */
  int nearest(int count) {
    near.count = 0;
    for (int cell = 0; cell < distances.length; cell += STRIDE) {
      near.places[near.count++] = cell;
    }
    sortGathered();
    int guess = count / STRIDE + 2;
    gather(guess < near.count ? distances[cell(guess)] : Float.POSITIVE_INFINITY);
    if (near.count < count) {
      gather(Float.POSITIVE_INFINITY);
    }
    sortGathered();
    return count;
  }

  private void gather(float limit) {
    near.count = 0;
    KERNELS.select(distances, 0, distances.length, limit, 0, near);
  }

  /**
   * Gaps are not negative, so their bits order as they do. An entry has them above its cell: cell 5
   * at a gap of 1 is 0x3F80_0000_0000_0005.
   */
  private void sortGathered() {
    for (int i = 0; i < near.count; i++) {
      int cell = near.places[i];
      ranked[i] = (long) Float.floatToRawIntBits(distances[cell] - least) << 32 | cell;
    }
    Arrays.sort(ranked, 0, near.count);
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
