package org.auxin.covariance;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.math.Rows;

/**
 * The count, the means and the centred sums of products of some rows. Each batch is centred on its
 * own mean before it is multiplied, and sums are pooled by the rule of Chan, Golub and LeVeque, so
 * a large mean costs no precision.
 */
public final class RowMoments implements Serializable {
  private static final int BATCH_ROWS = 256;

  private final int width;
  private final double[] means;
  private long count;
  private long rowsHash;

  /** Row-major, with only the upper triangle filled. It is empty until there are rows. */
  private double[] products = {};

  public RowMoments(int width) {
    this.width = width;
    means = new double[width];
  }

  public int width() {
    return width;
  }

  public long count() {
    return count;
  }

  public double[] means() {
    return means.clone();
  }

  /** Adds the rows at these places. */
  public void add(Rows rows, int[] places) {
    float[] row = new float[width];
    double[] batch = new double[(Math.min(BATCH_ROWS, places.length) + 1) * width];
    double[] centre = new double[width];
    for (int from = 0; from < places.length; from += BATCH_ROWS) {
      int size = Math.min(BATCH_ROWS, places.length - from);
      Arrays.fill(centre, 0);
      for (int r = 0; r < size; r++) {
        rows.copyRow(places[from + r], row, 0);
        long hash = 0;
        for (int i = 0; i < width; i++) {
          batch[r * width + i] = row[i];
          centre[i] += row[i];
          hash = RandomStreams.mix(hash, Float.floatToIntBits(row[i]));
        }
        rowsHash += hash;
      }
      for (int i = 0; i < width; i++) {
        centre[i] /= size;
      }
      for (int r = 0; r < size; r++) {
        for (int i = 0; i < width; i++) {
          batch[r * width + i] -= centre[i];
        }
      }
      moveMeans(centre, size, batch, size * width);
      Blas.addGram(batch, size + 1, width, products);
    }
  }

  /** Adds the other's rows, and returns this. */
  public RowMoments add(RowMoments other) {
    if (other.count > 0) {
      double[] shift = new double[width];
      moveMeans(other.means, other.count, shift, 0);
      Blas.addGram(shift, 1, width, products);
      Blas.axpy(1, other.products, products);
      rowsHash += other.rowsHash;
    }
    return this;
  }

  /** One over each column's standard deviation, or 0 for a constant column. */
  public double[] factors() {
    double[] factors = new double[width];
    for (int i = 0; i < width; i++) {
      double squares = products[i * width + i];
      factors[i] = squares > 0 ? Math.sqrt((double) count / squares) : 0;
    }
    return factors;
  }

  /** The mean product of two columns, each less its own mean. */
  public double covariance(int i, int j) {
    return products[Math.min(i, j) * width + Math.max(i, j)] / (double) count;
  }

  /** The sum of the rows' hashes. It tells other rows apart, whatever their order. */
  long rowsHash() {
    return rowsHash;
  }

  /**
   * A hash of the count and the variances without their last bits. The first checkpoints hold no
   * other mark of their data, so all hold this one too.
   */
  public long fingerprint() {
    long hash = count;
    for (int i = 0; count > 0 && i < width; i++) {
      hash = RandomStreams.mix(hash, Float.floatToIntBits((float) covariance(i, i)));
    }
    return hash;
  }

  /** Counts more rows, and writes the row whose square makes up for the distance of the means. */
  private void moveMeans(double[] centre, long rows, double[] shift, int at) {
    if (count == 0) {
      products = new double[width * width];
    }
    double share = (double) rows / (double) (count + rows);
    double weight = Math.sqrt((double) count * share);
    for (int i = 0; i < width; i++) {
      double distance = centre[i] - means[i];
      shift[at + i] = weight * distance;
      means[i] += share * distance;
    }
    count += rows;
  }
}
