package org.auxin.network;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.jspecify.annotations.Nullable;

/**
 * Turns a row of raw features into a network's inputs. The row is encoded, if there is an encoding,
 * and each input is then standardised as {@code (x - mean) * factor}. A regression's target is
 * standardised likewise.
 *
 * @param sparse for sparse rows, what takes the place of the encoding, the means and the factors
 */
public record Scaling(
    @Nullable PiecewiseEncoding encoding,
    float[] means,
    float[] factors,
    TargetScale targets,
    @Nullable Vocabulary sparse)
    implements Serializable {
  /** The scaling of no features. */
  public static final Scaling NONE =
      new Scaling(PiecewiseEncoding.of(List.of()), new float[0], new float[0], 0, 1);

  public Scaling(
      @Nullable PiecewiseEncoding encoding,
      float[] means,
      float[] factors,
      double targetMean,
      double targetDeviation) {
    this(encoding, means, factors, TargetScale.of(targetMean, targetDeviation), null);
  }

  /** The same for targets, with sparse rows. */
  public Scaling with(Vocabulary rows) {
    return new Scaling(null, new float[0], new float[0], targets, rows);
  }

  /** The scaling that leaves so many features as they are. */
  public static Scaling identity(int features) {
    float[] ones = new float[features];
    Arrays.fill(ones, 1);
    return new Scaling(new float[features], ones, 0, 1);
  }

  /** The same for features, with the target's scaling from another. */
  public Scaling withTargetOf(Scaling other) {
    return new Scaling(encoding, means, factors, other.targets, sparse);
  }

  /** A scaling of the features as they are. */
  public Scaling(float[] means, float[] factors, double targetMean, double targetDeviation) {
    this(null, means, factors, targetMean, targetDeviation);
  }

  /** The scaling of the features that are no words or ids, whose inputs come last. */
  public Scaling dense() {
    return sparse == null ? this : sparse.dense();
  }

  /** The length of a raw row. */
  public int features() {
    return sparse != null
        ? sparse.features()
        : encoding == null ? means.length : encoding.features();
  }

  /** The number of the network's inputs. */
  public int inputs() {
    return sparse != null ? sparse.inputs() : means.length;
  }

  /** Writes the inputs of a raw row to an array of {@link #inputs} values. */
  public void apply(float[] row, float[] out) {
    float[] source = row;
    if (encoding != null) {
      encoding.encode(row, out);
      source = out;
    }
    float[] mean = means;
    float[] factor = factors;
    for (int i = 0; i < out.length; i++) {
      out[i] = (source[i] - mean[i]) * factor[i];
    }
  }

  /** Fills {@code out} with the inputs of raw rows. */
  public void apply(Matrix rows, Matrix out) {
    float[] row = new float[features()];
    float[] scaled = new float[inputs()];
    for (int i = 0; i < rows.rows; i++) {
      System.arraycopy(rows.data, rows.start(i), row, 0, row.length);
      apply(row, scaled);
      System.arraycopy(scaled, 0, out.data, out.start(i), scaled.length);
    }
  }

  /** A single label as the loss sees it. Class numbers stay as they are. */
  public double target(double label) {
    return (label - targets.mean(0)) / targets.deviation(0);
  }

  public Bundle toBundle() {
    return new Bundle()
        .put("encoding", encoding == null ? new Bundle() : encoding.toBundle())
        .put("means", means)
        .put("factors", factors)
        .put("targetMean", targets.means())
        .put("targetDeviation", targets.deviations());
  }

  public static Scaling of(Bundle bundle) {
    return new Scaling(
        bundle.has("encoding") ? PiecewiseEncoding.of(bundle.part("encoding")) : null,
        bundle.floats("means"),
        bundle.floats("factors"),
        new TargetScale(bundle.doubles("targetMean"), bundle.doubles("targetDeviation")),
        null);
  }
}
