package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredModel;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.TableLayout;

/**
 * A saved covariance model that scores rows with no SparkSession and no Spark on the class path. It
 * is safe for any number of threads.
 */
public final class CovariancePredictor {
  private final StoredCovariance model;
  private final Optional<Featurizer> table;

  private CovariancePredictor(StoredModel stored) {
    model = StoredCovariance.open(stored);
    table = stored.spec().table().map(TableLayout::featurizer);
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound covariance model
   */
  public static CovariancePredictor load(Path folder) throws IOException {
    return new CovariancePredictor(
        ModelFolder.expect(StoredCovariance.KIND, ModelFolder.read(folder), folder.toString()));
  }

  /** The length of a row. */
  public int features() {
    return model.graph().width();
  }

  /** The names of a row's values, in order. */
  public List<String> names() {
    return model.names();
  }

  /** The Mahalanobis distance of a row from the mean, which is large for an anomaly. */
  public double distance(float[] row) {
    return model.graph().distance(RowChecks.checked(row, 0, features()));
  }

  /** The same for a row of the table that the model was trained on. */
  public double distance(TableRow row) {
    return model.graph().distance(row.features(table, "The row"));
  }
}
