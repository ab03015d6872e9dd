package org.auxin.covariance;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.Row;

/**
 * A fitted model: the precision matrix of the columns, each standardised as {@code (x - mean) *
 * factor}. A column that was constant has the factor 0 and no entries.
 */
public record GaussianGraph(double[] means, double[] factors, Precision precision, double penalty)
    implements Serializable {
  public int width() {
    return means.length;
  }

  /** The Mahalanobis distance of a row from the mean. */
  public double distance(Row row) {
    float[] raw = new float[width()];
    row.copyTo(raw, 0);
    double[] scaled = new double[raw.length];
    Arrays.setAll(scaled, i -> (raw[i] - means[i]) * factors[i]);
    int[] rows = precision.rows();
    int[] columns = precision.columns();
    double[] values = precision.values();
    double sum = 0;
    for (int entry = 0; entry < values.length; entry++) {
      double term = values[entry] * scaled[rows[entry]] * scaled[columns[entry]];
      sum += rows[entry] == columns[entry] ? term : 2 * term;
    }
    return Math.sqrt(Math.max(0, sum));
  }

  /** The mean squared distance of the rows behind some moments. */
  double meanSquaredDistance(RowMoments moments) {
    double[] centre = moments.means();
    double sum = 0;
    for (int entry = 0; entry < precision.size(); entry++) {
      int i = precision.rows()[entry];
      int j = precision.columns()[entry];
      double product = moments.covariance(i, j) + (centre[i] - means[i]) * (centre[j] - means[j]);
      sum += (i == j ? 1 : 2) * precision.values()[entry] * product * factors[i] * factors[j];
    }
    return sum;
  }
}
