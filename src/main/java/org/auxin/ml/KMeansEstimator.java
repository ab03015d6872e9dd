package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.job.OutputColumn;
import org.auxin.job.search.ClusterJob;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredModel;
import org.auxin.search.SearchFlags;

/**
 * k-means with up to a million centres, as {@code auxin cluster} runs it. Its {@code rounds} are
 * steps of Lloyd's algorithm. It takes no partitions, runner or checkpoints.
 */
public final class KMeansEstimator extends AuxinEstimator<KMeansEstimator, KMeansModel> {
  private static final long serialVersionUID = 1L;

  private final IntParam k;
  private final Param<String> metric;
  private final Param<String> predictionCol;
  private final Param<String> distanceCol;

  public KMeansEstimator() {
    this(StagePersistence.newUid(StoredClusters.KIND));
  }

  public KMeansEstimator(String uid) {
    super(uid);
    k = FlagParams.integer(this, SearchFlags.CENTRES);
    metric = FlagParams.text(this, SearchFlags.CLUSTER_METRIC);
    predictionCol = text("predictionCol", KMeansModel.CLUSTER_DOC, KMeansModel.CLUSTER);
    distanceCol = text("distanceCol", KMeansModel.DISTANCE_DOC, KMeansModel.DISTANCE);
  }

  public static MLReader<KMeansEstimator> read() {
    return StagePersistence.estimatorReader(KMeansEstimator::new);
  }

  public static KMeansEstimator load(String path) {
    return read().load(path);
  }

  public IntParam k() {
    return k;
  }

  public int getK() {
    return (Integer) getOrDefault(k);
  }

  /** Sets the number of clusters, which has no default. */
  public KMeansEstimator setK(int value) {
    return with(k, value);
  }

  public Param<String> metric() {
    return metric;
  }

  public String getMetric() {
    return getOrDefault(metric);
  }

  /** Chooses the distance: {@code l2}, or {@code cosine}, whose centres are unit vectors. */
  public KMeansEstimator setMetric(String value) {
    return with(metric, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  /** Names the column to add for each row's cluster; by default {@code cluster}. */
  public KMeansEstimator setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> distanceCol() {
    return distanceCol;
  }

  public String getDistanceCol() {
    return getOrDefault(distanceCol);
  }

  /** Names the column to add for each row's distance from its centre; empty for none. */
  public KMeansEstimator setDistanceCol(String value) {
    return with(distanceCol, value);
  }

  @Override
  public KMeansModel fit(Dataset<?> data) {
    transformSchema(data.schema());
    return train(() -> job().fit(data));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    requireVectors(schema);
    return OutputColumn.appended(
        schema, OutputColumn.ofClusters(getPredictionCol(), getDistanceCol()));
  }

  @Override
  Settings settings() {
    return job().settings();
  }

  @Override
  List<Flag<?>> ownFlags() {
    return List.of(SearchFlags.CENTRES, SearchFlags.CLUSTER_METRIC);
  }

  @Override
  KMeansModel model(StoredModel stored) {
    return new KMeansModel(uid(), stored);
  }

  private ClusterJob job() {
    return new ClusterJob(arguments(), getFeaturesCol(), progress());
  }
}
