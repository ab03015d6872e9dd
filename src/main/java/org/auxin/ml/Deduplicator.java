package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.DuplicateSearch;
import org.auxin.spark.search.Vectors;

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

  public Deduplicator setWithin(double value) {
    return with(within, value);
  }

  public DoubleParam recall() {
    return recall;
  }

  public double getRecall() {
    return (Double) getOrDefault(recall);
  }

  public Deduplicator setRecall(double value) {
    return with(recall, value);
  }

  @Override
  public void validate() {
    super.validate();
    if (getWithin() < 0) {
      throw messages()
          .reworded(
              new UserException(
                  "The distance of duplicates is not set: --within takes it. Give 0 for exact copies, or about 0.05 for near copies under the cosine."));
    }
  }

  /** Every row with its group. A row with no duplicate is a group of its own. */
  public SearchResult groups(Dataset<?> rows) {
    SparkSession spark = rows.sparkSession();
    return SearchSession.run(
        this,
        spark,
        session -> {
          Vectors input = session.read(rows, SearchSession.INPUT, chosenMetric());
          Dataset<Row> groups =
              ResultFrames.groups(
                  spark, new DuplicateSearch(getWithin(), getRecall(), session.job).groups(input));
          IdNames ids = session.names(SearchSession.INPUT);
          return SearchResult.ofGroups(
              ids.restore(ids.restore(groups, "id"), "group"), session.job);
        });
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.DEDUP;
  }
}
