package org.auxin.ml;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.job.search.OpenIndex;

/**
 * An index that {@link IndexBuilder} or {@code auxin index} wrote, for {@link KnnJoin} to search.
 * It is the index as it was when it was loaded: later changes do not show, unless a compaction
 * takes away its files. A search then warns, and goes on with the index as it is now.
 */
public final class VectorIndex implements AutoCloseable {
  final OpenIndex index;

  private VectorIndex(OpenIndex index) {
    this.index = index;
  }

  /** Reads the index's description. A search then reads the cells that it needs. */
  public static VectorIndex load(SparkSession spark, String path) {
    return new VectorIndex(OpenIndex.load(spark, path));
  }

  /**
   * Reads all cells into the executors' memory, for many searches, until {@link #close}. Every
   * executor gets all of a small index, unless {@code spark.sql.autoBroadcastJoinThreshold} is -1.
   */
  public VectorIndex cache() {
    index.cache();
    return this;
  }

  public long count() {
    return index.manifest().statistics().totalRows();
  }

  public int numFeatures() {
    return index.manifest().width();
  }

  /** {@code l2}, {@code cosine} or {@code dot}. */
  public String metric() {
    return index.manifest().metric().toString();
  }

  /** The length of each row's code, or 0 if the index holds the vectors. */
  public int bytes() {
    return index.manifest().codeBytes();
  }

  /** Whether it keeps vectors beside its codes, to measure each query's finalists. */
  public boolean reranks() {
    return index.manifest().reranks();
  }

  /**
   * The rows as {@code id, features, number}. The features are unit vectors under the cosine, and
   * are decoded if the index has only codes. The number is the id if that is a whole number, and
   * otherwise a whole number that stands for it.
   */
  public Dataset<Row> rows() {
    return index.rows();
  }

  /** The centroids of the cells, one after another, each of {@link #numFeatures} values. */
  public float[] centroids() {
    return index.centroids();
  }

  /** Frees the executors' memory. The index on storage stays. */
  @Override
  public void close() {
    index.close();
  }
}
