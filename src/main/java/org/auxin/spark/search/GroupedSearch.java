package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.auxin.search.Cutoff;
import org.auxin.search.SearchRows;
import org.auxin.search.join.InTaskSearch;
import org.auxin.search.join.LocalCellSearch;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.sparse.LocalSparseSearch;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.jspecify.annotations.Nullable;

/**
 * A search in which a row meets only those of its group. One task searches each group that is small
 * enough. Every larger one gets the search that a whole base would.
 */
record GroupedSearch(double recall, SearchContext job) {
  /** One task that had more than one in so many of all rows would keep the others waiting. */
  private static final int SHARE_OF_ALL = 4;

  /** Cells pay sooner within a task, where they cost no stages. */
  private static final int EARLIER_CELLS = 8;

  /** The result of some groups, and how complete it is. */
  private record Searched<T>(List<T> result, Tally tally) implements Serializable {}

  /** The queries that were searched for, and the share of them that the measured recalls miss. */
  private static final class Tally implements Serializable {
    private double queries;
    private double missed;
    private boolean approximate;

    /** An exact search has no measured recall. */
    void add(long count, OptionalDouble recall) {
      queries += (double) count;
      missed += (double) count * (1 - recall.orElse(1));
      approximate |= recall.isPresent();
    }

    void add(Tally other) {
      queries += other.queries;
      missed += other.missed;
      approximate |= other.approximate;
    }
  }

  /** The search for one group in a task. */
  static InTaskSearch local(Vectors base, String queries, SearchContext job) {
    double fewPairs = job.sizes().fewPairs() / EARLIER_CELLS;
    return base.sparse()
        ? new LocalSparseSearch(base.metric(), job.key("recall"), fewPairs, base.side(), queries)
        : new LocalCellSearch(
            base.metric(),
            job.key("recall"),
            fewPairs,
            job.sizes().rowsPerCell(),
            base.side(),
            queries);
  }

  Blocks<byte[]> neighbours(Vectors input, @Nullable Vectors others, Cutoff cutoff) {
    boolean selfJoin = others == null;
    Vectors base = input.cached(job);
    Vectors asked = others == null ? base : others.cached(job);
    RowGroups groups = gathered(base, selfJoin ? null : asked);
    InTaskSearch search = local(base, asked.side(), job);
    double wanted = recall;
    boolean restricting = Objects.requireNonNull(asked.attributes()).restricting();
    Blocks<Searched<byte[]>> small =
        groups.inTasks(
            some -> {
              List<NeighbourTable> tables = new ArrayList<>();
              Tally tally = new Tally();
              while (some.hasNext()) {
                RowGroups.Group group = some.next();
                int count = (selfJoin ? group.base() : group.queries()).count();
                if (count > 0 && group.base().count() > (selfJoin ? 1 : 0)) {
                  SearchRows rows =
                      restricting ? group.base() : new SearchRows(group.base().block(), null);
                  InTaskSearch.Found found =
                      search.neighbours(rows, selfJoin ? null : group.queries(), cutoff, wanted);
                  tables.addAll(found.tables());
                  tally.add(count, found.recall());
                }
              }
              return List.of(
                      new Searched<>(
                          NeighbourTable.merge(tables.iterator(), cutoff, false).stream()
                              .map(NeighbourTable::pack)
                              .toList(),
                          tally))
                  .iterator();
            });
    Blocks<byte[]> tables =
        withLarge(
            small,
            groups,
            base,
            (group, inner) -> {
              Vectors rows = groups.side(group, base, false);
              Vectors queries = selfJoin ? null : groups.side(group, asked, true);
              return queries != null
                      && (rows.pieces().count() == 0 || queries.pieces().count() == 0)
                  ? Optional.empty()
                  : Optional.of(new Search(recall, inner).neighbours(rows, queries, cutoff));
            });
    job.metrics().queries = Objects.requireNonNull(asked.attributes()).rows();
    return NeighbourResults.of(tables, job).explained(cutoff, true, selfJoin, job);
  }

  /** As {@link DuplicateSearch#links}. */
  Blocks<Map.Entry<Integer, long[]>> links(Vectors input, double within, int partitions) {
    Vectors base = input.cached(job);
    RowGroups groups = gathered(base, null);
    InTaskSearch search = local(base, base.side(), job);
    double wanted = recall;
    double limit = base.metric().inner(within);
    Blocks<Searched<Link>> small =
        groups.inTasks(
            some -> {
              IdMessages links = new IdMessages(partitions);
              Tally tally = new Tally();
              while (some.hasNext()) {
                SearchRows rows = some.next().base();
                if (rows.count() > 1) {
                  tally.add(rows.count(), search.link(rows, limit, wanted, links::addLink));
                }
              }
              return List.of(
                      new Searched<>(
                          Iterators.toList(Iterators.map(links.finish(), Link::of)), tally))
                  .iterator();
            });
    return withLarge(
            small,
            groups,
            base,
            (group, inner) -> {
              Vectors rows = groups.side(group, base, false);
              Blocks<Link> links =
                  new Search(recall, inner)
                      .links(rows, within, partitions)
                      .map(Link::of)
                      .cache("links of a large group", job.scratch());
              links.count();
              job.passing().free();
              return Optional.of(links);
            })
        .map(link -> Map.entry(link.partition, link.pairs));
  }

  /** A message of links, in a form that can be cached. */
  private record Link(int partition, long[] pairs) implements Serializable {
    static Link of(Map.Entry<Integer, long[]> message) {
      return new Link(message.getKey(), message.getValue());
    }
  }

  private RowGroups gathered(Vectors base, @Nullable Vectors queries) {
    SearchSizes sizes = job.sizes();
    long rows =
        Stream.of(base, queries)
            .filter(Objects::nonNull)
            .mapToLong(side -> Objects.requireNonNull(side.attributes()).rows())
            .sum();
    return RowGroups.of(
        base,
        queries,
        (bytes, total) ->
            2 * bytes > (double) sizes.shardBytes()
                || (SHARE_OF_ALL * bytes > total
                    && bytes / total * (double) rows >= (double) sizes.minRefinedRows()),
        true,
        job);
  }

  /**
   * Computes the small groups' results, and then each large group's. The recall is the mean over
   * their queries.
   */
  private <T> Blocks<T> withLarge(
      Blocks<Searched<T>> small,
      RowGroups groups,
      Vectors base,
      BiFunction<RowGroups.Large, SearchContext, Optional<Blocks<T>>> search) {
    Blocks<Searched<T>> cached = small.cache("results of the small groups", job.scratch());
    Tally tally = new Tally();
    job.phase(SearchMetrics.SEARCH, () -> cached.map(Searched::tally).collect())
        .forEach(tally::add);
    base.release();
    Blocks<T> all = cached.flatMap(some -> some.result.iterator());
    for (int i = 0; i < groups.large().size(); i++) {
      job.note("Searching large group %,d of %,d.", i + 1, groups.large().size());
      RowGroups.Large group = groups.large().get(i);
      SearchContext inner = job.inner();
      all =
          job.phase(SearchMetrics.SEARCH, () -> search.apply(group, inner))
              .map(all::union)
              .orElse(all);
      SearchMetrics own = inner.metrics();
      tally.add(
          own.queries,
          own.basis == SearchMetrics.Basis.EXACT
              ? OptionalDouble.empty()
              : OptionalDouble.of(own.recall()));
    }
    if (tally.approximate) {
      job.metrics().basis = SearchMetrics.Basis.MEASURED;
    }
    job.metrics().chosen =
        RecallTuner.Point.of(1 - tally.missed / Math.max(1, tally.queries), Double.NaN);
    return all;
  }
}
