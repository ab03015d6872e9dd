package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Flag;
import org.auxin.job.search.DedupJob;
import org.auxin.search.SearchFlags;

/**
 * Groups the rows that lie within a distance of each other, as {@code auxin dedup} does. A result
 * has the columns {@code id}, {@code group} and {@code keep}: the group is the least id of a
 * connected set, and that row is the one to keep.
 */
public final class Deduplicator extends VectorSearch<Deduplicator> {
  private static final long serialVersionUID = 1L;

  private final DoubleParam within;
  private final DoubleParam recall;

  public Deduplicator() {
    this(StagePersistence.newUid("dedup"));
  }

  public Deduplicator(String uid) {
    super(uid, SearchFlags.DEDUP_METRIC);
    within = FlagParams.number(this, SearchFlags.WITHIN);
    recall = FlagParams.number(this, SearchFlags.RECALL);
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
    validate();
    return new SearchResult(run(request -> new DedupJob(request).groups(rows)));
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.DEDUP;
  }
}
