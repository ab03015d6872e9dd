package org.auxin.search;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;

/**
 * Keeps each query's k nearest rows. The tile rules out nearly all pairs, and the rest get their
 * true distance, so the result is exact for the cells probed, in whatever order they come.
 */
public final class NeighbourScan extends CellScan<NeighbourLists> {
  private static final int MAX_GROUPED_K = 24;

  private final int k;
  private final float[] sorted = new float[DistanceTile.MAX_COLUMNS];

  public NeighbourScan(Metric metric, int width, IndexShard shard, boolean selfJoin, int k) {
    super(metric, width, shard, selfJoin);
    this.k = k;
  }

  /** Compares a few queries with blocks that belong to no index. */
  public static Tracked<NeighbourLists> exact(
      Metric metric, VectorBlock queries, int k, Iterator<VectorBlock> base) {
    NeighbourScan scan =
        new NeighbourScan(metric, queries.width, new MemoryShard(0, new VectorBlock[0]), false, k);
    Tracked<NeighbourLists> asked = scan.track(queries, true);
    base.forEachRemaining(block -> scan.scanAll(List.of(asked), scan.track(block, false), false));
    return asked;
  }

  @Override
  NeighbourLists open(VectorBlock vectors, boolean searchedFor) {
    return new NeighbourLists(searchedFor ? vectors.count() : 0, k);
  }

  @Override
  void scanRow(
      Tracked<NeighbourLists> queries,
      int query,
      int slot,
      Tracked<NeighbourLists> cell,
      int firstColumn,
      int columns,
      boolean mutual) {
    float[] scores = tile.scores;
    int start = slot * columns;
    int end = start + columns;
    int shift = firstColumn - start;
    NeighbourLists lists = queries.found();
    if (lists.sizes[query] < k && columns > k) {
      // The likeliest rows go first, or most of the row would pass the bound while it is loose.
      float likely = seedLimit(start, columns);
      for (int at = KERNELS.next(scores, start, end, likely);
          at < end;
          at = KERNELS.next(scores, at + 1, end, likely)) {
        measure(queries, query, cell, at + shift, mutual);
        scores[at] = Float.NaN;
      }
    }
    double offset = tile.offsets[slot];
    float reverseLimit = DistanceTile.roundUp(-offset);
    for (int at = start; ; at++) {
      float limit = DistanceTile.roundUp(lists.bounds[query] - offset);
      at =
          mutual
              ? KERNELS.nextMutual(scores, at, end, limit, cell.found().bounds, shift, reverseLimit)
              : KERNELS.next(scores, at, end, limit);
      if (at == end) {
        return;
      }
      measure(queries, query, cell, at + shift, mutual);
    }
  }

  private void measure(
      Tracked<NeighbourLists> queries,
      int query,
      Tracked<NeighbourLists> cell,
      int vector,
      boolean mutual) {
    double distance = Distances.between(metric, queries.vectors(), query, cell.vectors(), vector);
    if (distance <= queries.found().bounds[query]) {
      queries.found().offer(query, distance, cell.vectors(), vector);
    }
    if (mutual && distance <= cell.found().bounds[vector]) {
      cell.found().offer(vector, distance, queries.vectors(), query);
    }
  }

  /** A score that k or a few more of a row's scores reach. The k least of its groups' minima do. */
  private float seedLimit(int start, int columns) {
    int count = columns;
    if (k <= MAX_GROUPED_K && columns >= 2 * ScanKernels.GROUPS) {
      count = ScanKernels.GROUPS;
      KERNELS.minima(tile.scores, start, columns / count, sorted);
    } else {
      System.arraycopy(tile.scores, start, sorted, 0, count);
    }
    Arrays.sort(sorted, 0, count);
    return sorted[k - 1];
  }
}
