package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Flag;
import org.auxin.job.search.DedupJob;
import org.auxin.search.SearchFlags;

/**
 * Groups the rows that lie within a distance of each other, as {@code auxin dedup} does. A result
 * has the columns {@code id}, {@code group} and {@code keep}: the group is the id of the row that
 * is kept, which by default is the least of a connected set.
 */
public final class Deduplicator extends VectorSearch<Deduplicator> {
  private static final long serialVersionUID = 1L;

  private final DoubleParam within;
  private final DoubleParam recall;
  private final Param<String> text;
  private final Param<String> same;
  private final Param<String> keepMax;
  private final Param<String> keepMin;
  private final BooleanParam noChains;
  private final Param<String> carry;

  public Deduplicator() {
    this(StagePersistence.newUid("dedup"));
  }

  public Deduplicator(String uid) {
    super(uid, SearchFlags.DEDUP_METRIC);
    within = FlagParams.number(this, SearchFlags.WITHIN);
    recall = FlagParams.number(this, SearchFlags.RECALL);
    text = FlagParams.text(this, SearchFlags.TEXT);
    same = FlagParams.text(this, SearchFlags.SAME);
    keepMax = FlagParams.text(this, SearchFlags.KEEP_MAX);
    keepMin = FlagParams.text(this, SearchFlags.KEEP_MIN);
    noChains = FlagParams.bool(this, SearchFlags.NO_CHAINS);
    carry = FlagParams.text(this, SearchFlags.CARRY);
  }

  public DoubleParam within() {
    return within;
  }

  public double getWithin() {
    return (Double) getOrDefault(within);
  }

  /** Sets the greatest distance between duplicates; 0 finds exact copies. */
  public Deduplicator setWithin(double value) {
    return with(within, value);
  }

  public DoubleParam recall() {
    return recall;
  }

  public double getRecall() {
    return (Double) getOrDefault(recall);
  }

  /** Sets the share of the true neighbours to find; 1 compares every pair. */
  public Deduplicator setRecall(double value) {
    return with(recall, value);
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
  public Deduplicator setText(String... columns) {
    return with(text, String.join(",", columns));
  }

  public Param<String> same() {
    return same;
  }

  public String getSame() {
    return getOrDefault(same);
  }

  /** Links only rows that have the same value in this column. */
  public Deduplicator setSame(String value) {
    return with(same, value);
  }

  public Param<String> keepMax() {
    return keepMax;
  }

  public String getKeepMax() {
    return getOrDefault(keepMax);
  }

  /**
   * Keeps the row of each group that has the greatest value in this column. Gaps come last, and
   * ties go to the lower id.
   */
  public Deduplicator setKeepMax(String value) {
    return with(keepMax, value);
  }

  public Param<String> keepMin() {
    return keepMin;
  }

  public String getKeepMin() {
    return getOrDefault(keepMin);
  }

  /** Keeps the row of each group that has the least value in this column, likewise. */
  public Deduplicator setKeepMin(String value) {
    return with(keepMin, value);
  }

  public BooleanParam noChains() {
    return noChains;
  }

  public boolean getNoChains() {
    return (Boolean) getOrDefault(noChains);
  }

  /** Drops a row only if a kept row is within the distance of it. */
  public Deduplicator setNoChains(boolean value) {
    return with(noChains, value);
  }

  public Param<String> carry() {
    return carry;
  }

  public String getCarry() {
    return getOrDefault(carry);
  }

  /** Adds these columns to the result, and shows them in the report. */
  public Deduplicator setCarry(String... columns) {
    return with(carry, String.join(",", columns));
  }

  @Override
  public void validate() {
    run(
        request -> {
          new DedupJob(request).check();
          return request;
        });
  }

  /** Every row with its group. A row with no duplicate is a group of its own. */
  public SearchResult groups(Dataset<?> rows) {
    return new SearchResult(
        run(request -> new DedupJob(request).groups(rows, (Dataset<?>) null)), messages());
  }

  /**
   * The same for a new batch. A copy of an old row is dropped, and its group is that row's id.
   *
   * @param against the old rows, which stay as they are and are not in the result
   */
  public SearchResult groups(Dataset<?> rows, Dataset<?> against) {
    return new SearchResult(
        run(request -> new DedupJob(request).groups(rows, against)), messages());
  }

  /** The same against the rows of an index, under the index's metric. */
  public SearchResult groups(Dataset<?> rows, VectorIndex against) {
    return new SearchResult(
        run(request -> new DedupJob(request).groups(rows, against.index)), messages());
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.DEDUP;
  }
}
