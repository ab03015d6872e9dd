package org.auxin.search;

import java.io.Serializable;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * Centres vectors and gives them a mean squared norm of 1, so that one set of defaults suits any
 * units. All columns share one factor, which keeps every vector's neighbours the same.
 *
 * <p>It also brings the metrics to one form. Under cosine, vectors are first made unit vectors, and
 * half their squared distance is then one minus the cosine. Under dot, queries are not centred, and
 * a scan's distance is {@code -2 q.x} with neither squared norm.
 */
public record VectorScaling(float[] mean, float factor, Metric metric) implements Serializable {
  public int width() {
    return mean.length;
  }

  /** The scaling that queries get. */
  public VectorScaling ofQueries() {
    return metric == Metric.DOT ? new VectorScaling(new float[width()], factor, metric) : this;
  }

  /** Whether the squared norms of a scaled query and row are part of a scan's distance. */
  public boolean countsNorms() {
    return metric != Metric.DOT;
  }

  /** Turns a scan's distance into the metric's, but for the query's own {@link #offset}. */
  public double unscaled(float distance) {
    double squared = (double) factor * factor;
    return switch (metric) {
      case JACCARD -> throw new IllegalStateException("sets have no scaling");
      case L2 -> Math.max(0, distance) / squared;
      case COSINE -> Math.max(0, distance) / (2 * squared);
      case DOT -> distance / (2 * squared);
    };
  }

  /**
   * The amount that centring the rows took from each distance to this query, which is in the user's
   * units.
   */
  public double offset(float[] query) {
    return metric == Metric.DOT ? distance(query, mean) : 0;
  }

  /** The metric's distance between vectors in the user's units, in double precision. */
  public double distance(float[] a, float[] b) {
    double sum = 0;
    if (metric == Metric.L2) {
      for (int i = 0; i < a.length; i++) {
        double difference = (double) a[i] - b[i];
        sum += difference * difference;
      }
      return sum;
    }
    double ofA = 0;
    double ofB = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (double) a[i] * b[i];
      ofA += (double) a[i] * a[i];
      ofB += (double) b[i] * b[i];
    }
    return metric == Metric.DOT ? 0 - sum : Math.max(0, 1 - sum / Math.sqrt(ofA * ofB));
  }

  /** Under cosine, makes each row a unit vector; otherwise leaves the rows as they are. */
  public static void normalise(Metric metric, Matrix rows) {
    for (int row = 0; metric == Metric.COSINE && row < rows.rows; row++) {
      double length = Math.sqrt(rows.squaredNorm(row));
      if (length == 0) {
        throw zeroVector("A vector");
      }
      double inverse = 1 / length;
      for (int i = rows.start(row), end = i + rows.columns; i < end; i++) {
        rows.data[i] = (float) (rows.data[i] * inverse);
      }
    }
  }

  /** The refusal of a vector that has no direction. */
  public static UserException zeroVector(String which) {
    return UserException.of(
        "%s is all zeros, so it has no cosine with any other. Remove such rows, or train with"
            + " --metric l2.",
        which);
  }

  /** The names are a stored format. Models without a metric are from before there was a choice. */
  public Bundle toBundle() {
    Bundle bundle =
        new Bundle().put("scaling.mean", mean).put("scaling.factor", new float[] {factor});
    return metric == Metric.L2 ? bundle : bundle.putText("scaling.metric", metric.toString());
  }

  public static VectorScaling of(Bundle bundle) {
    return new VectorScaling(
        bundle.floats("scaling.mean"),
        bundle.floats("scaling.factor")[0],
        bundle.has("scaling.metric") ? Metric.of(bundle.text("scaling.metric")) : Metric.L2);
  }
}
