package org.auxin.job.search;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.search.NeighbourSearch;
import org.auxin.spark.search.Vectors;
import org.jspecify.annotations.Nullable;

/** Finds nearest neighbours: {@code query, rank, id, distance}. */
public record KnnJob(SearchRequest request) {
  /** Each query's neighbours in the base or, with no queries, each row's among the others. */
  public SearchOutcome join(Dataset<?> base, @Nullable Dataset<?> queries) {
    SparkSession spark = base.sparkSession();
    return SearchSession.run(
        request,
        SearchFlags.KNN,
        spark,
        session -> {
          Vectors stored = session.read(base, SearchSession.BASE, request.chosenMetric());
          Blocks<byte[]> tables =
              queries == null
                  ? search(session).selfJoin(stored)
                  : search(session)
                      .join(stored, session.readQueries(queries, stored.metric(), stored.width()));
          return outcome(
              spark,
              session,
              tables,
              stored.metric(),
              session.names(SearchSession.BASE),
              queries == null);
        });
  }

  /** The same in an index, under the index's metric. */
  public SearchOutcome join(OpenIndex index, @Nullable Dataset<?> queries) {
    return SearchSession.run(
        request,
        SearchFlags.KNN,
        index.spark,
        session -> {
          Metric metric = request.metricOf(index);
          IdNames ids = index.names();
          session.job.metrics().facts.put("metric", metric.toString());
          session.spec = index.manifest().spec();
          Blocks<byte[]> tables =
              queries == null
                  ? search(session).selfJoin(index.stored)
                  : search(session)
                      .join(
                          index.stored,
                          session.readQueries(queries, metric, index.manifest().width()));
          return outcome(index.spark, session, tables, metric, ids, queries == null);
        });
  }

  private NeighbourSearch search(SearchSession session) {
    return new NeighbourSearch(
        request.arguments().get(SearchFlags.K),
        request.arguments().get(SearchFlags.RECALL),
        session.job);
  }

  private static SearchOutcome outcome(
      SparkSession spark,
      SearchSession session,
      Blocks<byte[]> tables,
      Metric metric,
      IdNames base,
      boolean isSelfJoin) {
    IdNames queries = isSelfJoin ? base : session.names(SearchSession.QUERIES);

    Dataset<Row> found =
        ResultFrames.neighbours(spark, tables.map(NeighbourTable::unpack), metric.unit());
    return SearchOutcome.ofNeighbours(
        base.restore(queries.restore(found, "query"), "id"), session.job);
  }
}
