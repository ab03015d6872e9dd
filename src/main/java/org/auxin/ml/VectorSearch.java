package org.auxin.ml;

import java.util.List;
import java.util.function.Function;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.JavaParams;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.job.search.SearchRequest;
import org.auxin.spark.SparkVersion;
import org.auxin.spark.search.SearchSizes;

/**
 * The params that {@link KnnJoin}, {@link IndexBuilder} and {@link Deduplicator} share.
 *
 * @param <S> the concrete class, which setters return
 */
public abstract class VectorSearch<S extends VectorSearch<S>> extends JavaParams {
  private static final long serialVersionUID = 1L;

  private final String uid;
  private final Param<String> featuresCol;
  private final Param<String> idCol;
  private final Param<String> metric;
  private final LongParam seed;
  private final BooleanParam verbose;

  /** No param: only tests change it. */
  SearchSizes sizes = SearchSizes.DEFAULT;

  VectorSearch(String uid, Flag<String> metrics) {
    SparkVersion.check();
    this.uid = uid;
    featuresCol =
        new Param<>(
            uid,
            "featuresCol",
            "the column of ML Vectors, arrays of numbers or bytes; by default features, or else the only such column");
    idCol =
        new Param<>(
            uid,
            "idCol",
            "the column, of any type, that names rows; by default id in any case, or else positions");
    metric = FlagParams.text(this, metrics);
    seed = FlagParams.longInteger(this, CommonFlags.SEED);
    verbose = new BooleanParam(uid, "verbose", "print progress to standard error, not to the log");
    setDefault(featuresCol, "features");
    setDefault(idCol, "id");
    setDefault(verbose, false);
  }

  @Override
  public String uid() {
    return uid;
  }

  public Param<String> featuresCol() {
    return featuresCol;
  }

  public String getFeaturesCol() {
    return getOrDefault(featuresCol);
  }

  /** Names the column of vectors; by default {@code features}, or else the only such column. */
  public S setFeaturesCol(String value) {
    return with(featuresCol, value);
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  /** Names the column, of any type, that names rows; by default {@code id}, or else positions. */
  public S setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> metric() {
    return metric;
  }

  public String getMetric() {
    return getOrDefault(metric);
  }

  /**
   * Chooses the distance: {@code l2}, {@code cosine}, {@code dot} or, but for an index, {@code
   * jaccard}.
   */
  public S setMetric(String value) {
    return with(metric, value);
  }

  public LongParam seed() {
    return seed;
  }

  public long getSeed() {
    return (Long) getOrDefault(seed);
  }

  /** Fixes every random choice. */
  public S setSeed(long value) {
    return with(seed, value);
  }

  public BooleanParam verbose() {
    return verbose;
  }

  public boolean getVerbose() {
    return (Boolean) getOrDefault(verbose);
  }

  /** Prints progress and warnings to standard error, and not to the log. */
  public S setVerbose(boolean value) {
    return with(verbose, value);
  }

  /**
   * Checks the params, as every search does first. It needs no SparkSession.
   *
   * @throws IllegalArgumentException naming the cause and the remedy
   */
  public void validate() {
    run(request -> request);
  }

  @Override
  public S copy(ParamMap extra) {
    return defaultCopy(extra);
  }

  abstract List<Flag<?>> flags();

  final CallerMessages messages() {
    return new CallerMessages(flags())
        .naming("--overwrite", "setOverwrite(true)")
        .naming("--query-id", "queryIdCol")
        .naming("--exclude", "exclude")
        .naming("--against", "against")
        .naming("--matches", "matches()")
        .naming("--upsert", "upsert")
        .naming("--append", "append")
        .naming("--compact", "compact");
  }

  /** Runs a job with the checked params, and words its mistakes for the caller. */
  final <T> T run(Function<SearchRequest, T> job) {
    return run("", 0, job);
  }

  /** The same for a job that has queries, or trials of a given size. */
  final <T> T run(String queryIds, int trialRows, Function<SearchRequest, T> job) {
    return messages()
        .call(
            () ->
                job.apply(
                    new SearchRequest(
                        FlagParams.arguments(this, flags()).with(CommonFlags.TRIAL_ROWS, trialRows),
                        FlagParams.name(this, featuresCol),
                        FlagParams.name(this, idCol),
                        queryIds,
                        sizes,
                        messages().progress(getClass(), getVerbose()))));
  }

  @SuppressWarnings("unchecked") // Each subclass names itself as S.
  final <T> S with(Param<T> param, T value) {
    set(param, value);
    return (S) this;
  }
}
