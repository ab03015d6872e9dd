package org.auxin.ml;

import java.util.List;
import java.util.function.Function;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Flag;
import org.auxin.job.plan.KnnTrials;
import org.auxin.job.search.KnnJob;
import org.auxin.job.search.SearchOutcome;
import org.auxin.search.SearchFlags;
import org.jspecify.annotations.Nullable;

/**
 * Finds each row's nearest neighbours at a chosen recall, as {@code auxin knn} does. A result has
 * the columns {@code query}, {@code rank} (from 1), {@code id} and {@code distance}. Smaller is
 * nearer, and ties go to the lower id.
 */
public final class KnnJoin extends VectorSearch<KnnJoin> {
  private static final long serialVersionUID = 1L;

  static final String QUERY_ID_DOC =
      "the column that names the queries; if empty, idCol where they have it, as for the base";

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
    queryIdCol = FlagParams.column(this, "queryIdCol", QUERY_ID_DOC, "");
  }

  public IntParam k() {
    return k;
  }

  public int getK() {
    return (Integer) getOrDefault(k);
  }

  /** Sets the number of neighbours for each query. */
  public KnnJoin setK(int value) {
    return with(k, value);
  }

  public DoubleParam recall() {
    return recall;
  }

  public double getRecall() {
    return (Double) getOrDefault(recall);
  }

  /** Sets the share of the true neighbours to find; 1 compares every pair. */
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
    return search(job -> job.join(rows, null));
  }

  /** Each indexed row's neighbours among the others. */
  public SearchResult selfJoin(VectorIndex index) {
    return search(job -> job.join(index.index, null));
  }

  /** Each query's neighbours in the base. */
  public SearchResult join(Dataset<?> base, Dataset<?> queries) {
    return search(job -> job.join(base, queries));
  }

  /** Each query's neighbours in an index, under the index's metric. */
  public SearchResult join(VectorIndex index, Dataset<?> queries) {
    return search(job -> job.join(index.index, queries));
  }

  /**
   * Predicts the time of a join on more workers, from searches of two samples, as {@code auxin plan
   * knn} does.
   *
   * @param queries null for a self-join
   * @param trialRows about the most rows of the base in a trial; 0 means 100,000
   */
  public Plan plan(Dataset<?> base, @Nullable Dataset<?> queries, int trialRows) {
    return new Plan(
        run(getQueryIdCol(), trialRows, request -> new KnnTrials(request).run(base, queries)));
  }

  private SearchResult search(Function<KnnJob, SearchOutcome> join) {
    return new SearchResult(run(getQueryIdCol(), 0, request -> join.apply(new KnnJob(request))));
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.KNN;
  }
}
