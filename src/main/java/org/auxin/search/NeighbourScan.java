package org.auxin.search;

import java.util.Iterator;
import java.util.List;

/**
 * Keeps each query's k nearest rows. The tile rules out nearly all pairs, and the rest get their
 * true distance, so the result is exact for the cells probed, in whatever order they come.
 */
public final class NeighbourScan extends CellScan<NeighbourLists> {
  private final int k;
  private final float[] seedScores;
  private final int[] seedColumns;

  public NeighbourScan(Metric metric, int width, IndexShard shard, boolean selfJoin, int k) {
    super(metric, width, shard, selfJoin);
    this.k = k;
    seedScores = new float[Math.min(k, DistanceTile.MAX_COLUMNS)];
    seedColumns = new int[seedScores.length];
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
      for (int i = 0, seeds = findSeeds(start, end); i < seeds; i++) {
        measure(queries, query, cell, seedColumns[i] + shift, mutual);
        scores[seedColumns[i]] = Float.NaN;
      }
    }
    double offset = tile.offsets[slot];
    float reverseLimit = DistanceTile.roundUp(-offset);
    for (int at = start; ; at++) {
      float limit = DistanceTile.roundUp(lists.bounds[query] - offset);
      at =
          mutual
              ? nextMutual(scores, at, end, limit, cell.found().bounds, shift, reverseLimit)
              : next(scores, at, end, limit);
      if (at == end) {
        return;
      }
      measure(queries, query, cell, at + shift, mutual);
    }
  }

  static int next(float[] scores, int from, int end, float limit) {
    for (int at = from; at < end; at++) {
      if (scores[at] <= limit) {
        return at;
      }
    }
    return end;
  }

  private static int nextMutual(
      float[] scores,
      int from,
      int end,
      float limit,
      float[] bounds,
      int shift,
      float reverseLimit) {
    for (int at = from; at < end; at++) {
      float score = scores[at];
      if (score <= limit || score - bounds[at + shift] <= reverseLimit) {
        return at;
      }
    }
    return end;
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

  /** Finds the places of the k least scores, and returns how many there are. */
  private int findSeeds(int start, int end) {
    float[] scores = tile.scores;
    int size = 0;
    float worst = Float.POSITIVE_INFINITY;
    for (int at = start; at < end; at++) {
      float score = scores[at];
      if (score < worst) {
        int place = size < k ? size++ : k - 1;
        for (; place > 0 && seedScores[place - 1] > score; place--) {
          seedScores[place] = seedScores[place - 1];
          seedColumns[place] = seedColumns[place - 1];
        }
        seedScores[place] = score;
        seedColumns[place] = at;
        worst = size == k ? seedScores[k - 1] : worst;
      }
    }
    return size;
  }
}
