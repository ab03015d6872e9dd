package org.auxin.search.sparse;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import org.auxin.math.UnionFind;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.SearchRows;
import org.auxin.search.join.InTaskSearch;
import org.auxin.search.join.LinkScan;
import org.auxin.search.join.NeighbourTable;
import org.jspecify.annotations.Nullable;

/**
 * The search of sparse rows in one task.
 *
 * @param key fixes the sample
 * @param fewPairs up to so many pairs are searched exactly
 */
public record LocalSparseSearch(
    Metric metric, long key, double fewPairs, String baseName, String queriesName)
    implements InTaskSearch {
  @Override
  public Found neighbours(
      SearchRows base, @Nullable SearchRows queries, Cutoff wanted, double recall) {
    boolean selfJoin = queries == null;
    Cutoff cutoff = wanted.among(base.count());
    SparseBlock rows = SparseBlock.of(base, metric, baseName);
    SparseBlock asked = queries == null ? rows : SparseBlock.of(queries, metric, queriesName);
    SparseTuning tuning = tuned(rows, queries == null ? base : queries, selfJoin, cutoff, recall);
    List<NeighbourTable> tables = new ArrayList<>();
    new SparseShard(rows)
        .neighbours(asked, 0, asked.count(), cutoff.withSelf(selfJoin), tuning.effort())
        .forEachRemaining(
            lists ->
                NeighbourTable.address(List.of(lists), id -> 0)
                    .forEachRemaining(sent -> tables.add(sent.getValue())));
    return new Found(NeighbourTable.merge(tables.iterator(), cutoff, selfJoin), tuning.measured());
  }

  @Override
  public OptionalDouble link(
      SearchRows given, double within, double recall, UnionFind.Links links) {
    SearchRows base = new SearchRows(given.block(), null);
    SparseBlock rows = SparseBlock.of(base, metric, baseName);
    SparseTuning tuning = tuned(rows, base, true, LinkScan.tunedOn(within), recall);
    new SparseShard(rows).link(rows, 0, rows.count(), within, tuning.effort(), links);
    return tuning.measured();
  }

  private SparseTuning tuned(
      SparseBlock rows, SearchRows queries, boolean selfJoin, Cutoff cutoff, double recall) {
    int size = SparseTuning.sampleSize(recall, cutoff);
    if (recall == 1
        || (double) rows.count() * queries.count() <= fewPairs
        || queries.count() < 4 * size) {
      return SparseTuning.EXACT;
    }
    SparseBlock sample = SparseBlock.ofSample(queries.sample(key, size), metric, queriesName);
    return SparseTuning.of(
        SparseTuning.evidence(rows, sample, selfJoin, cutoff), sample, cutoff, recall);
  }
}
