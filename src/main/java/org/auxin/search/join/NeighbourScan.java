package org.auxin.search.join;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import org.auxin.search.Attributes;
import org.auxin.search.Candidates;
import org.auxin.search.Cutoff;
import org.auxin.search.DistanceTile;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.ScanKernels;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.MemoryShard;

/**
 * Keeps each query's nearest rows, among those that its attributes allow. The tile rules out nearly
 * all pairs, and the rest get their true distance, so the result is exact for the cells probed, in
 * whatever order they come.
 */
public final class NeighbourScan extends CellScan<NeighbourLists> {
  private static final int MAX_GROUPED_K = 24;

  /** So many pairs are measured together, so that their waits for memory overlap. */
  private static final int BATCH = 128;

  private final Cutoff cutoff;
  private final int k;

  /** Whether all rows of the cell at hand have one label. */
  private boolean cellHasOneLabel;

  private final float[] sorted = new float[DistanceTile.MAX_COLUMNS];

  /** For each slot, the score up to which its row was measured ahead of the rest. */
  private final float[] seeded = new float[DistanceTile.MAX_QUERIES];

  /** A place is {@code slot * MAX_COLUMNS + column}: column 7 of slot 2 is 1,031. */
  private final Candidates candidates = new Candidates(BATCH + DistanceTile.MAX_COLUMNS);

  private final double[] distances = new double[BATCH + DistanceTile.MAX_COLUMNS];

  public NeighbourScan(
      Metric metric, int width, IndexShard shard, boolean selfJoin, Cutoff cutoff) {
    super(metric, width, shard, selfJoin);
    this.cutoff = cutoff;
    k = cutoff.k();
  }

  /** Compares a few queries with blocks that belong to no index. */
  public static Tracked<NeighbourLists> exact(
      Metric metric, VectorBlock queries, Cutoff cutoff, Iterator<VectorBlock> base) {
    NeighbourScan scan =
        new NeighbourScan(
            metric, queries.width, new MemoryShard(0, new VectorBlock[0]), false, cutoff);
    Tracked<NeighbourLists> asked = scan.track(queries, true);
    base.forEachRemaining(block -> scan.scanAll(List.of(asked), scan.track(block, false), false));
    return asked;
  }

  @Override
  NeighbourLists open(VectorBlock vectors, boolean searchedFor) {
    return new NeighbourLists(searchedFor ? vectors.count() : 0, cutoff);
  }

  @Override
  void enter(Tracked<NeighbourLists> cell) {
    Attributes attributes = cell.vectors().attributes;
    cellHasOneLabel = attributes != null;
    for (int vector = 0; cellHasOneLabel && vector < cell.vectors().count(); vector++) {
      cellHasOneLabel = !Attributes.differ(attributes, 0, attributes, vector);
    }
  }

  @Override
  boolean skips(Tracked<NeighbourLists> queries, int query, Tracked<NeighbourLists> cell) {
    return cellHasOneLabel
        && (cell.vectors().count() == 0
            || !Attributes.differ(
                queries.vectors().attributes, query, cell.vectors().attributes, 0));
  }

  @Override
  void bound(NeighbourLists found, float[] bounds) {
    System.arraycopy(bounds, 0, found.bounds, 0, bounds.length);
  }

  @Override
  void scanTile(Tracked<NeighbourLists> cell, int firstColumn, int columns, boolean mutual) {
    seed(cell, firstColumn, columns, mutual);
    for (int slot = 0; slot < slotBlocks.size(); slot++) {
      double offset = tile.offsets[slot];
      float bound = slotBlocks.get(slot).found().bounds[slotVectors[slot]];
      float limit = DistanceTile.roundUp(bound - offset);
      int start = slot * columns;
      int first = slot * DistanceTile.MAX_COLUMNS;
      int before = candidates.count;
      if (mutual) {
        float[] bounds = cell.found().bounds;
        float reverseLimit = DistanceTile.roundUp(-offset);
        KERNELS.selectMutual(
            tile.scores,
            start,
            columns,
            limit,
            bounds,
            firstColumn,
            reverseLimit,
            first,
            candidates);
      } else if (limit > seeded[slot]) {
        KERNELS.select(tile.scores, start, columns, limit, first, candidates);
      }
      if (seeded[slot] > Float.NEGATIVE_INFINITY) {
        dropSeeded(before, start - first, seeded[slot]);
      }
      if (candidates.count >= BATCH) {
        measure(cell, firstColumn, mutual);
      }
    }
    measure(cell, firstColumn, mutual);
  }

  /**
   * Measures the likeliest rows of each query whose list is not yet full, or most of the cell would
   * pass its bound.
   */
  private void seed(Tracked<NeighbourLists> cell, int firstColumn, int columns, boolean mutual) {
    for (int slot = 0; slot < slotBlocks.size(); slot++) {
      float bound = slotBlocks.get(slot).found().bounds[slotVectors[slot]];
      seeded[slot] = Float.NEGATIVE_INFINITY;
      if (bound == Float.POSITIVE_INFINITY && columns > k) {
        int start = slot * columns;
        seeded[slot] = seedLimit(start, columns);
        KERNELS.select(
            tile.scores, start, columns, seeded[slot], slot * DistanceTile.MAX_COLUMNS, candidates);
        if (candidates.count >= BATCH) {
          measure(cell, firstColumn, mutual);
        }
      }
    }
    measure(cell, firstColumn, mutual);
  }

  private void dropSeeded(int from, int shift, float limit) {
    int kept = from;
    for (int i = from; i < candidates.count; i++) {
      int place = candidates.places[i];
      candidates.places[kept] = place;
      kept += tile.scores[place + shift] > limit ? 1 : 0;
    }
    candidates.count = kept;
  }

  private void dropSameLabels(Attributes cell, int firstColumn) {
    int kept = 0;
    for (int i = 0; i < candidates.count; i++) {
      int place = candidates.places[i];
      int slot = place / DistanceTile.MAX_COLUMNS;
      candidates.places[kept] = place;
      kept +=
          Attributes.differ(
                  slotBlocks.get(slot).vectors().attributes,
                  slotVectors[slot],
                  cell,
                  firstColumn + place % DistanceTile.MAX_COLUMNS)
              ? 1
              : 0;
    }
    candidates.count = kept;
  }

  /** Offers the candidates at their true distances, and forgets them. */
  private void measure(Tracked<NeighbourLists> cell, int firstColumn, boolean mutual) {
    VectorBlock rows = cell.vectors();
    if (rows.attributes != null) {
      dropSameLabels(rows.attributes, firstColumn);
    }
    for (int i = 0; i < candidates.count; i++) {
      int slot = candidates.places[i] / DistanceTile.MAX_COLUMNS;
      int vector = firstColumn + candidates.places[i] % DistanceTile.MAX_COLUMNS;
      Tracked<NeighbourLists> queries = slotBlocks.get(slot);
      queries.found().prefetch(slotVectors[slot]);
      distances[i] = Distances.between(metric, queries.vectors(), slotVectors[slot], rows, vector);
    }
    for (int i = 0; i < candidates.count; i++) {
      int slot = candidates.places[i] / DistanceTile.MAX_COLUMNS;
      int vector = firstColumn + candidates.places[i] % DistanceTile.MAX_COLUMNS;
      Tracked<NeighbourLists> queries = slotBlocks.get(slot);
      int query = slotVectors[slot];
      if (distances[i] <= queries.found().bounds[query]) {
        queries.found().offer(queries.vectors(), query, distances[i], rows, vector);
      }
      if (mutual && distances[i] <= cell.found().bounds[vector]) {
        cell.found().offer(rows, vector, distances[i], queries.vectors(), query);
      }
    }
    candidates.count = 0;
  }

  /** A score that k or a few more of a row's scores reach. The k least of its groups' minima do. */
  private float seedLimit(int start, int columns) {
    if (k <= MAX_GROUPED_K && columns >= ScanKernels.GROUPS) {
      KERNELS.minima(tile.scores, start, columns, sorted);
      return KERNELS.kthLeast(sorted, k);
    }
    System.arraycopy(tile.scores, start, sorted, 0, columns);
    Arrays.sort(sorted, 0, columns);
    return sorted[k - 1];
  }
}
