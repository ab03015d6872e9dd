package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.job.search.IndexChangeJob;
import org.auxin.job.search.IndexJob;
import org.auxin.search.SearchFlags;
import org.jspecify.annotations.Nullable;

/** Writes an index of vectors to Hadoop storage, or changes one, as {@code auxin index} does. */
public final class IndexBuilder extends VectorSearch<IndexBuilder> {
  private static final long serialVersionUID = 1L;

  private final IntParam bytes;
  private final BooleanParam rerank;
  private final BooleanParam overwrite;

  public IndexBuilder() {
    this(StagePersistence.newUid("index"));
  }

  public IndexBuilder(String uid) {
    super(uid, SearchFlags.METRIC);
    bytes = FlagParams.integer(this, SearchFlags.BYTES);
    rerank = FlagParams.bool(this, SearchFlags.RERANK);
    overwrite = new BooleanParam(uid, "overwrite", "replace an earlier index");
    setDefault(overwrite, false);
  }

  public IntParam bytes() {
    return bytes;
  }

  public int getBytes() {
    return (Integer) getOrDefault(bytes);
  }

  /** Sets the length of each row's code; 0 stores the vectors whole. */
  public IndexBuilder setBytes(int value) {
    return with(bytes, value);
  }

  public BooleanParam rerank() {
    return rerank;
  }

  public boolean getRerank() {
    return (Boolean) getOrDefault(rerank);
  }

  /**
   * Keeps the vectors beside the codes. Only the codes are cached, and each query's finalists get
   * their true distances.
   */
  public IndexBuilder setRerank(boolean value) {
    return with(rerank, value);
  }

  public BooleanParam overwrite() {
    return overwrite;
  }

  public boolean getOverwrite() {
    return (Boolean) getOrDefault(overwrite);
  }

  /** Allows a build to replace an earlier index. */
  public IndexBuilder setOverwrite(boolean value) {
    return with(overwrite, value);
  }

  /** Writes a new index with its {@code report.html}. The folder appears whole or not at all. */
  public VectorIndex build(Dataset<?> rows, String path) {
    run(
        request -> {
          new IndexJob(request).build(rows, path, getOverwrite());
          return path;
        });
    return VectorIndex.load(rows.sparkSession(), path);
  }

  /**
   * Adds rows to an index without training again. Rows without ids go on from its last position. If
   * the job fails or is killed, or there are no rows, the index is as it was. It is refused if
   * another job changes the index or replaces it meanwhile.
   */
  public VectorIndex append(Dataset<?> rows, String path) {
    run(
        request -> {
          new IndexChangeJob(request).append(rows, path);
          return path;
        });
    return VectorIndex.load(rows.sparkSession(), path);
  }

  /**
   * Adds rows, each in place of any that has its id. Repeating a batch changes nothing, so this
   * suits {@code foreachBatch}. If there is no index yet, the rows make one.
   *
   * @return null only if there are no rows and there is no index
   */
  public @Nullable VectorIndex upsert(Dataset<?> rows, String path) {
    return run(request -> new IndexChangeJob(request).upsert(rows, path))
        ? VectorIndex.load(rows.sparkSession(), path)
        : null;
  }

  /**
   * Removes rows from all later searches. They stay in the index's files until {@link #compact}.
   *
   * @param ids a table whose column {@code idCol} names the rows; ids that the index lacks give a
   *     warning
   */
  public VectorIndex delete(Dataset<?> ids, String path) {
    run(
        request -> {
          new IndexChangeJob(request).delete(ids, path);
          return path;
        });
    return VectorIndex.load(ids.sparkSession(), path);
  }

  /**
   * Writes the index anew, so that no file holds a deleted or replaced row. An index that has its
   * vectors gets new cells too.
   */
  public VectorIndex compact(SparkSession spark, String path) {
    run(
        request -> {
          new IndexChangeJob(request).compact(spark, path);
          return path;
        });
    return VectorIndex.load(spark, path);
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.INDEX;
  }
}
