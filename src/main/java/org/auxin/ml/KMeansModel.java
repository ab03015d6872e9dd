package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.job.OutputColumn;
import org.auxin.job.search.ClusterJob;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredModel;

/**
 * The centres of a k-means. {@link #transform} adds each row's cluster, and its distance from that
 * centre.
 */
public final class KMeansModel extends AuxinModel<KMeansModel> {
  static final String CLUSTER = "cluster";
  static final String CLUSTER_DOC = "the column to add for each row's cluster, from 0";
  static final String DISTANCE = "distance";
  static final String DISTANCE_DOC =
      "the column to add for each row's distance from its centre; empty for none";

  private static final long serialVersionUID = 1L;

  private final Param<String> predictionCol;
  private final Param<String> distanceCol;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public KMeansModel() {
    this(StagePersistence.newUid(StoredClusters.KIND), StoredModel.NONE);
  }

  KMeansModel(String uid, StoredModel stored) {
    super(uid, stored);
    predictionCol = text("predictionCol", CLUSTER_DOC, CLUSTER);
    distanceCol = text("distanceCol", DISTANCE_DOC, DISTANCE);
  }

  public static MLReader<KMeansModel> read() {
    return StagePersistence.modelReader(StoredClusters.KIND, KMeansModel::new);
  }

  public static KMeansModel load(String path) {
    return read().load(path);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  /** Names the column to add for each row's cluster; by default {@code cluster}. */
  public KMeansModel setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> distanceCol() {
    return distanceCol;
  }

  public String getDistanceCol() {
    return getOrDefault(distanceCol);
  }

  /** Names the column to add for each row's distance from its centre; empty for none. */
  public KMeansModel setDistanceCol(String value) {
    return with(distanceCol, value);
  }

  public int numFeatures() {
    return StoredClusters.open(stored).width();
  }

  /**
   * The number of centres. It is below {@code k} only if the rows have too few different vectors.
   */
  public int numClusters() {
    return StoredClusters.open(stored).count();
  }

  /** The mean distance of the fit's rows from their centres; under {@code l2} it is squared. */
  public double meanDistance() {
    return StoredClusters.error(stored);
  }

  /** The columns {@code cluster}, {@code size} and {@code centre}, in the active session. */
  public Dataset<Row> centres() {
    return ClusterJob.centres(SparkSession.active(), stored);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    input().in(schema);
    return OutputColumn.appended(schema, columns());
  }

  @Override
  public Dataset<Row> transform(Dataset<?> data) {
    return messages().call(() -> ClusterJob.addTo(data, stored, input(), columns()));
  }

  @Override
  KMeansModel blank() {
    return new KMeansModel(uid(), stored);
  }

  private List<OutputColumn> columns() {
    return OutputColumn.ofClusters(getPredictionCol(), getDistanceCol());
  }
}
