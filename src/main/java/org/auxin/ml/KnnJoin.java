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
  private final Param<String> text;
  private final Param<String> queryText;
  private final DoubleParam within;
  private final Param<String> same;
  private final Param<String> different;
  private final Param<String> carry;

  public KnnJoin() {
    this(StagePersistence.newUid("knn"));
  }

  public KnnJoin(String uid) {
    super(uid, SearchFlags.KNN_METRIC);
    k = FlagParams.integer(this, SearchFlags.K);
    recall = FlagParams.number(this, SearchFlags.RECALL);
    text = FlagParams.text(this, SearchFlags.TEXT);
    queryText = FlagParams.text(this, SearchFlags.QUERY_TEXT);
    within = FlagParams.number(this, SearchFlags.RADIUS);
    same = FlagParams.text(this, SearchFlags.SAME);
    different = FlagParams.text(this, SearchFlags.DIFFERENT);
    carry = FlagParams.text(this, SearchFlags.CARRY);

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

  public Param<String> text() {
    return text;
  }

  public String getText() {
    return getOrDefault(text);
  }

  /**
   * Compares the text of these columns, and not vectors. The metric is then the cosine unless it is
   * set.
   */
  public KnnJoin setText(String... columns) {
    return with(text, String.join(",", columns));
  }

  public Param<String> queryText() {
    return queryText;
  }

  public String getQueryText() {
    return getOrDefault(queryText);
  }

  /** Names the queries' columns of text, if they are not the base's. */
  public KnnJoin setQueryText(String... columns) {
    return with(queryText, String.join(",", columns));
  }

  public DoubleParam within() {
    return within;
  }

  public double getWithin() {
    return (Double) getOrDefault(within);
  }

  /** Gives every row up to this distance or, if k is set too, the nearest k of them. */
  public KnnJoin setWithin(double value) {
    return with(within, value);
  }

  public Param<String> same() {
    return same;
  }

  public String getSame() {
    return getOrDefault(same);
  }

  /** Gives a query only rows that have its value in this column, which both sides must have. */
  public KnnJoin setSame(String value) {
    return with(same, value);
  }

  public Param<String> different() {
    return different;
  }

  public String getDifferent() {
    return getOrDefault(different);
  }

  /** Gives a query only rows that have another value in this column, which both sides must have. */
  public KnnJoin setDifferent(String value) {
    return with(different, value);
  }

  public Param<String> carry() {
    return carry;
  }

  public String getCarry() {
    return getOrDefault(carry);
  }

  /**
   * Adds these columns to the result: the queries' with {@code query_} before their names, and then
   * the base's.
   */
  public KnnJoin setCarry(String... columns) {
    return with(carry, String.join(",", columns));
  }

  @Override
  public void validate() {
    run(
        request -> {
          new KnnJob(request).check();
          return request;
        });
  }

  /** Each row's neighbours among the other rows. */
  public SearchResult selfJoin(Dataset<?> rows) {
    return join(rows, null, null);
  }

  /** Each indexed row's neighbours among the others. */
  public SearchResult selfJoin(VectorIndex index) {
    return join(index, null, null);
  }

  /** Each query's neighbours in the base. */
  public SearchResult join(Dataset<?> base, Dataset<?> queries) {
    return join(base, queries, null);
  }

  /** Each query's neighbours in an index, under the index's metric. */
  public SearchResult join(VectorIndex index, Dataset<?> queries) {
    return join(index, queries, null);
  }

  /**
   * Each query's neighbours among the rows that it does not exclude.
   *
   * @param queries null for a self-join
   * @param exclude pairs of ids in the columns {@code query} and {@code id}; null for none
   */
  public SearchResult join(
      Dataset<?> base, @Nullable Dataset<?> queries, @Nullable Dataset<?> exclude) {
    return search(job -> job.join(base, queries, exclude));
  }

  /** The same in an index. */
  public SearchResult join(
      VectorIndex index, @Nullable Dataset<?> queries, @Nullable Dataset<?> exclude) {
    return search(job -> job.join(index.index, queries, exclude));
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
    return new SearchResult(
        run(getQueryIdCol(), 0, request -> join.apply(new KnnJob(request))), messages());
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.KNN;
  }
}
