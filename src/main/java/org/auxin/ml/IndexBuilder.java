package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Flag;
import org.auxin.job.search.IndexJob;
import org.auxin.search.SearchFlags;

/**
 * Writes an index of vectors to Hadoop storage, or adds rows to one, as {@code auxin index} does.
 */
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
   * another job appends to the index or replaces it meanwhile.
   */
  public VectorIndex append(Dataset<?> rows, String path) {
    run(
        request -> {
          new IndexJob(request).append(rows, path);
          return path;
        });
    return VectorIndex.load(rows.sparkSession(), path);
  }

  @Override
  List<Flag<?>> flags() {
    return SearchFlags.INDEX;
  }
}
