package org.auxin.job.search;

import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.search.NeighbourSearch;
import org.auxin.spark.search.Search;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.Vectors;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * Finds nearest neighbours: {@code query, rank, id, distance}, and any columns that are carried.
 */
public record KnnJob(SearchRequest request) {
  /** So many queries show how long the lists of a radius are. */
  private static final int TRIAL_QUERIES = 32;

  /**
   * The length of list that is planned for where no trial tells, and the least that is planned for.
   */
  private static final int USUAL_LENGTH = 8;

  /**
   * The trial stops at lists of this length. Longer ones are refused unless the queries are few.
   */
  private static final int LONG_LIST = 4000;

  /** Refuses what is wrong whatever the data. */
  public void check() {
    if (!request.hasText() && !request.columns(SearchFlags.QUERY_TEXT).isEmpty()) {
      throw new UserException(
          "--query-text names the queries' text, but the base has none. Name that with --text.");
    }
    request.chosenMetric();
    request.checkRadius(request.arguments().get(SearchFlags.RADIUS));
    if (request
        .column(SearchFlags.SAME)
        .filter(request.arguments().get(SearchFlags.DIFFERENT)::equalsIgnoreCase)
        .isPresent()) {
      throw new UserException(
          "--same and --different name one column, so no row could qualify. Give each its own.");
    }
  }

  /**
   * Each query's neighbours in the base or, with no queries, each row's among the others.
   *
   * @param excluded pairs that must not be given, as {@code query, id}
   */
  public SearchOutcome join(
      Dataset<?> rows, @Nullable Dataset<?> asked, @Nullable Dataset<?> excluded) {
    check();
    if (asked == null && !request.columns(SearchFlags.QUERY_TEXT).isEmpty()) {
      throw new UserException(
          "--query-text names a column of the queries, and there are none. Give queries, or leave it out.");
    }
    return SearchSession.run(
        request,
        SearchFlags.KNN,
        rows.sparkSession(),
        session -> {
          Side base = session.read(rows, SearchSession.BASE, request.chosenMetric());
          Side queries =
              asked == null
                  ? base
                  : session.read(
                      asked,
                      SearchSession.QUERIES,
                      base.vectors().metric(),
                      base.vectors().width());
          List<Side> sides = asked == null ? List.of(base) : List.of(base, queries);
          CarriedColumns.check(request, sides);
          if (asked != null && !request.columns(SearchFlags.CARRY).isEmpty()) {
            base.vectors().requireDistinctIds(session.job);
          }
          List<Side> cached =
              sides.stream()
                  .map(
                      side ->
                          excluded == null && !isUnlimited()
                              ? side
                              : side.with(side.vectors().cached(session.job)))
                  .toList();
          List<Vectors> vectors = ComparableSides.ofJoin(cached, session);
          Conditions conditions = new Conditions(request, session.job);
          Vectors askers =
              vectors
                  .get(sides.size() - 1)
                  .under(
                      conditions.ofQueries(cached.get(sides.size() - 1), base.names(), excluded));
          Vectors stored = asked == null ? askers : vectors.get(0).under(conditions.ofBase(base));
          Cutoff cutoff =
              cutoff(
                  askers,
                  session,
                  (sample, trial, inner) -> new Search(1, inner).neighbours(stored, sample, trial));
          Blocks<byte[]> tables =
              new Search(recall(), session.job)
                  .neighbours(stored, asked == null ? null : askers, cutoff);
          Dataset<Row> found =
              CarriedColumns.addTo(
                  frame(rows.sparkSession(), tables, stored.metric()),
                  "query",
                  queries,
                  CarriedColumns.OF_QUERIES,
                  request);
          return SearchOutcome.ofNeighbours(
              base.names()
                  .restore(
                      queries
                          .names()
                          .restore(CarriedColumns.addTo(found, "id", base, "", request), "query"),
                      "id"),
              session.job);
        });
  }

  /** The same in an index, under the index's metric. */
  public SearchOutcome join(
      OpenIndex index, @Nullable Dataset<?> asked, @Nullable Dataset<?> excluded) {
    return index.reading(
        request.progress(),
        () ->
            SearchSession.run(
                request,
                SearchFlags.KNN,
                index.spark,
                session -> join(index, asked, excluded, session)));
  }

  private SearchOutcome join(
      OpenIndex index,
      @Nullable Dataset<?> asked,
      @Nullable Dataset<?> excluded,
      SearchSession session) {
    Metric metric = request.metricOf(index);
    IdNames ids = index.names();
    index.requireRows();
    session.job.metrics().facts.put("metric", metric.toString());
    session.spec = index.manifest().spec();
    Side queries =
        asked == null
            ? null
            : session.read(asked, SearchSession.QUERIES, metric, index.manifest().width());
    CarriedColumns.check(request, Stream.ofNullable(queries).toList());
    Conditions conditions = new Conditions(request, session.job);
    Vectors askers =
        queries == null
            ? index.stored.rows(SearchSession.BASE)
            : queries.vectors().cached(session.job);
    Cutoff cutoff =
        cutoff(
            askers,
            session,
            (sample, trial, inner) ->
                new NeighbourSearch(trial, 1, inner).join(index.stored, sample));
    NeighbourSearch search = new NeighbourSearch(cutoff, recall(), session.job);
    Dataset<Row> found;
    if (queries == null) {
      found =
          ids.restore(
              frame(
                  index.spark,
                  search.selfJoin(
                      index.stored, excluded == null ? null : conditions.ofIndex(index, excluded)),
                  metric),
              "query");
    } else {
      Blocks<byte[]> tables =
          search.join(
              index.stored,
              askers.under(conditions.ofQueries(queries.with(askers), ids, excluded)));
      found =
          queries
              .names()
              .restore(
                  CarriedColumns.addTo(
                      frame(index.spark, tables, metric),
                      "query",
                      queries,
                      CarriedColumns.OF_QUERIES,
                      request),
                  "query");
    }
    return SearchOutcome.ofNeighbours(
        index.detached(ids.restore(found, "id"), session.job), session.job);
  }

  /** An exact search for a few queries. */
  private interface Trial {
    Blocks<byte[]> search(Vectors sample, Cutoff cutoff, SearchContext job);
  }

  private boolean isUnlimited() {
    return request.arguments().get(SearchFlags.RADIUS) < Double.MAX_VALUE
        && !request.arguments().has(SearchFlags.K);
  }

  /** With a radius and no k, memory is planned by the lists of a trial. */
  private Cutoff cutoff(Vectors queries, SearchSession session, Trial trial) {
    int k = request.arguments().get(SearchFlags.K);
    double radius = request.arguments().get(SearchFlags.RADIUS);
    if (radius == Double.MAX_VALUE) {
      return Cutoff.nearest(k);
    }
    if (radius < 0 && queries.metric() != Metric.DOT) {
      throw UserException.of(
          "--within cannot be below 0 under the metric %s, where no distance is. Give a distance of 0 or more.",
          queries.metric());
    }
    double within = queries.metric().inner(radius);
    if (!isUnlimited()) {
      return Cutoff.nearestWithin(k, within);
    }
    session.job.metrics().facts.remove("k");
    if (request.column(SearchFlags.SAME).isPresent()) {
      return Cutoff.allWithin(within, USUAL_LENGTH);
    }
    SearchContext inner = session.job.inner();
    double mean =
        session.job.phase(
            "tune",
            () -> {
              Vectors sample =
                  queries.sampled(session.job.key("trial"), TRIAL_QUERIES, queries.side());
              long rows =
                  trial
                      .search(sample, Cutoff.nearestWithin(LONG_LIST, within), inner)
                      .map(NeighbourTable::neighboursIn)
                      .reduce(Long::sum)
                      .orElse(0L);
              return (double) rows / (double) Math.max(1, inner.metrics().queries);
            });
    if (mean == LONG_LIST
        && queries.pieces().map(piece -> (long) piece.count()).reduce(Long::sum).orElse(0L)
            > LONG_LIST) {
      throw UserException.of(
          "Going by %d queries, each has over %,d rows within %s. Lower --within, or take the nearest of them with --k.",
          TRIAL_QUERIES, LONG_LIST, Wording.number(radius));
    }
    return Cutoff.allWithin(within, (int) Math.max(USUAL_LENGTH, mean));
  }

  private double recall() {
    return request.arguments().get(SearchFlags.RECALL);
  }

  private static Dataset<Row> frame(SparkSession spark, Blocks<byte[]> tables, Metric metric) {
    return ResultFrames.neighbours(spark, tables.map(NeighbourTable::unpack), metric.unit());
  }
}
