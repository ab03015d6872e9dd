package org.auxin.ml;

import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.search.Metric;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.NeighbourSearch;
import org.auxin.spark.search.Vectors;

/**
 * Finds each row's nearest neighbours at a chosen recall, as {@code auxin knn} does. A result has
 * the columns {@code query}, {@code rank} (from 1), {@code id} and {@code distance}. Smaller is
 * nearer, and ties go to the lower id.
 */
public final class KnnJoin extends VectorSearch<KnnJoin> {
  private static final long serialVersionUID = 1L;

  private final IntParam k;
  private final DoubleParam recall;
  private final Param<String> queryIdCol;

  public KnnJoin() {
    this(StagePersistence.newUid("knn"));
  }

  public KnnJoin(String uid) {
    super(uid, SearchFlags.METRIC);
    k = FlagParams.integer(this, SearchFlags.K);
    recall = FlagParams.number(this, SearchFlags.RECALL);
    queryIdCol = new Param<>(uid, "queryIdCol", SearchColumns.QUERY_ID_DOC);
    setDefault(queryIdCol, "");
  }

  public IntParam k() {
    return k;
  }

  public int getK() {
    return (Integer) getOrDefault(k);
  }

  public KnnJoin setK(int value) {
    return with(k, value);
  }

  public DoubleParam recall() {
    return recall;
  }

  public double getRecall() {
    return (Double) getOrDefault(recall);
  }

  public KnnJoin setRecall(double value) {
    return with(recall, value);
  }

  public Param<String> queryIdCol() {
    return queryIdCol;
  }

  public String getQueryIdCol() {
    return getOrDefault(queryIdCol);
  }

  /**
   * Sets the column that names the queries, which they must then have. By default it is the one
   * called as the base's is, or else {@code id}, or else they go by their positions.
   */
  public KnnJoin setQueryIdCol(String value) {
    return with(queryIdCol, value);
  }

  /** Each row's neighbours among the other rows. */
  public SearchResult selfJoin(Dataset<?> rows) {
    SparkSession spark = rows.sparkSession();
    return SearchSession.run(
        this,
        spark,
        session -> {
          Vectors base = session.read(rows, SearchSession.BASE, chosenMetric());
          IdNames ids = session.names(SearchSession.BASE);
          return result(spark, session, search(session).selfJoin(base), base.metric(), ids, ids);
        });
  }

  /** Each indexed row's neighbours among the others. */
  public SearchResult selfJoin(VectorIndex index) {
    return SearchSession.run(
        this,
        index.spark,
        session -> {
          Metric metric = metricOf(index);
          IdNames ids = index.names();
          session.job.metrics().facts.put("metric", metric.toString());
          return result(
              index.spark, session, search(session).selfJoin(index.stored), metric, ids, ids);
        });
  }

  /** Each query's neighbours in the base. */
  public SearchResult join(Dataset<?> base, Dataset<?> queries) {
    SparkSession spark = base.sparkSession();
    return SearchSession.run(
        this,
        spark,
        session -> {
          Vectors stored = session.read(base, SearchSession.BASE, chosenMetric());
          Vectors asked =
              session.readQueries(queries, getQueryIdCol(), stored.metric(), stored.width());
          return result(
              spark,
              session,
              search(session).join(stored, asked),
              stored.metric(),
              session.names(SearchSession.QUERIES),
              session.names(SearchSession.BASE));
        });
  }

  /** Each query's neighbours in an index, under the index's metric. */
  public SearchResult join(VectorIndex index, Dataset<?> queries) {
    return SearchSession.run(
        this,
        index.spark,
        session -> {
          IdNames ids = index.names();
          Vectors asked =
              session.readQueries(queries, getQueryIdCol(), metricOf(index), index.numFeatures());
          return result(
              index.spark,
              session,
              search(session).join(index.stored, asked),
              asked.metric(),
              session.names(SearchSession.QUERIES),
              ids);
        });
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.KNN;
  }

  private NeighbourSearch search(SearchSession session) {
    return new NeighbourSearch(getK(), getRecall(), session.job);
  }

  private static SearchResult result(
      SparkSession spark,
      SearchSession session,
      JavaRDD<byte[]> tables,
      Metric metric,
      IdNames queries,
      IdNames base) {
    Dataset<Row> rows = ResultFrames.neighbours(spark, tables, metric);
    return SearchResult.ofNeighbours(
        base.restore(queries.restore(rows, "query"), "id"), session.job);
  }
}
