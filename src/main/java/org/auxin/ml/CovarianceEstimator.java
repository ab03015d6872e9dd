package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.covariance.CovarianceFlags;
import org.auxin.job.covariance.CovarianceJob;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;

/**
 * Finds which columns depend directly on which: it fits a sparse inverse of their correlation
 * matrix. The params match the flags of {@code auxin train covariance}.
 */
public final class CovarianceEstimator
    extends AuxinEstimator<CovarianceEstimator, CovarianceModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> outputCol;
  private final DoubleParam penalty;
  private final Param<String> solver;

  public CovarianceEstimator() {
    this(StagePersistence.newUid(StoredCovariance.KIND));
  }

  public CovarianceEstimator(String uid) {
    super(uid);
    outputCol = text("outputCol", CovarianceModel.OUTPUT_DOC, CovarianceModel.DISTANCE);
    penalty = FlagParams.number(this, CovarianceFlags.PENALTY);
    solver = FlagParams.text(this, CovarianceFlags.SOLVER);
  }

  public static MLReader<CovarianceEstimator> read() {
    return StagePersistence.estimatorReader(CovarianceEstimator::new);
  }

  public static CovarianceEstimator load(String path) {
    return read().load(path);
  }

  public Param<String> outputCol() {
    return outputCol;
  }

  public String getOutputCol() {
    return getOrDefault(outputCol);
  }

  /** Names the column to add for each row's Mahalanobis distance. */
  public CovarianceEstimator setOutputCol(String value) {
    return with(outputCol, value);
  }

  public DoubleParam penalty() {
    return penalty;
  }

  public double getPenalty() {
    return (Double) getOrDefault(penalty);
  }

  /** Sets the L1 penalty, which gives fewer edges as it grows; 0 has it chosen. */
  public CovarianceEstimator setPenalty(double value) {
    return with(penalty, value);
  }

  public Param<String> solver() {
    return solver;
  }

  public String getSolver() {
    return getOrDefault(solver);
  }

  /** Chooses the solver; {@code auxin methods} lists them. */
  public CovarianceEstimator setSolver(String value) {
    return with(solver, value);
  }

  @Override
  public CovarianceModel fit(Dataset<?> data) {
    transformSchema(data.schema());
    return train(() -> job().fit(data, null));
  }

  /** Fits all the first rows, and judges penalties by the second. */
  public CovarianceModel fit(Dataset<?> data, Dataset<?> validation) {
    transformSchema(data.schema());
    return train(() -> job().fit(data, validation));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    requireVectors(schema);
    return CovarianceModel.withDistance(schema, getOutputCol());
  }

  @Override
  Settings settings() {
    return job().settings();
  }

  private CovarianceJob job() {
    return new CovarianceJob(arguments(), getFeaturesCol(), progress());
  }

  @Override
  List<Flag<?>> ownFlags() {
    return CovarianceFlags.ALL;
  }

  @Override
  CovarianceModel model(StoredModel stored) {
    return new CovarianceModel(uid(), stored);
  }
}
