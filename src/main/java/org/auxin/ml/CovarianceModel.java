package org.auxin.ml;

import java.util.Map;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.job.covariance.Mahalanobis;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;
import org.auxin.report.CovarianceReport;

/**
 * A sparse precision matrix. {@link #edges} lists the direct dependencies, and {@link #transform}
 * adds each row's Mahalanobis distance from the mean, which is large for an anomaly.
 */
public final class CovarianceModel extends AuxinModel<CovarianceModel> {
  static final String OUTPUT_DOC = "the column to add for each row's Mahalanobis distance";
  static final String DISTANCE = "distance";
  private static final long serialVersionUID = 1L;

  private final Param<String> outputCol;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public CovarianceModel() {
    this(StagePersistence.newUid(StoredCovariance.KIND), StoredModel.NONE);
  }

  CovarianceModel(String uid, StoredModel stored) {
    super(uid, stored);
    outputCol = text("outputCol", OUTPUT_DOC, DISTANCE);
  }

  public static MLReader<CovarianceModel> read() {
    return StagePersistence.modelReader(StoredCovariance.KIND, CovarianceModel::new);
  }

  public static CovarianceModel load(String path) {
    return read().load(path);
  }

  public Param<String> outputCol() {
    return outputCol;
  }

  public String getOutputCol() {
    return getOrDefault(outputCol);
  }

  /** Names the column to add for each row's Mahalanobis distance. */
  public CovarianceModel setOutputCol(String value) {
    return with(outputCol, value);
  }

  public int numFeatures() {
    return StoredCovariance.open(stored).graph().width();
  }

  /** The penalty of the fit, whether it was given or chosen. */
  public double fittedPenalty() {
    return StoredCovariance.open(stored).graph().penalty();
  }

  /**
   * The non-zero entries on and above the diagonal, as the columns {@code a}, {@code b}, {@code
   * precision} and {@code partialCorrelation}, in the active session.
   */
  public Dataset<Row> edges() {
    StoredCovariance model = StoredCovariance.open(stored);
    return SparkSession.active()
        .createDataFrame(
            CovarianceReport.entries(model)
                .map(entry -> RowFactory.create(entry.toArray()))
                .toList(),
            new StructType()
                .add("a", DataTypes.StringType, false)
                .add("b", DataTypes.StringType, false)
                .add("precision", DataTypes.DoubleType, false)
                .add("partialCorrelation", DataTypes.DoubleType, false));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    input().in(schema);
    return withDistance(schema, getOutputCol());
  }

  @Override
  public Dataset<Row> transform(Dataset<?> data) {
    transformSchema(data.schema());
    return messages()
        .call(
            () ->
                data.select(
                    functions.col("*"), Mahalanobis.of(stored, input(), data).as(getOutputCol())));
  }

  static StructType withDistance(StructType schema, String output) {
    if (output.isEmpty()) {
      throw new UserException("outputCol is empty. Name the column to add.");
    }
    return OutputColumn.appended(
        schema, DataTypes.createStructField(output, DataTypes.DoubleType, true));
  }

  @Override
  Map<String, byte[]> ownFiles() {
    return Map.of(CovarianceReport.EDGES, CovarianceReport.edges(StoredCovariance.open(stored)));
  }

  @Override
  CovarianceModel blank() {
    return new CovarianceModel(uid(), stored);
  }
}
