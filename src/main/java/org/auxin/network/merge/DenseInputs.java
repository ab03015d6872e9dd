package org.auxin.network.merge;

import java.util.Collections;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.jspecify.annotations.Nullable;

/**
 * The dense inputs of a scaling, as functions of their features. A feature that is not encoded
 * counts as one bin from 0 to 1, whose code goes on beyond those edges.
 */
final class DenseInputs {
  private static final float[] UNIT = {0, 1};

  final Scaling scaling;

  /** The place of the first dense input among all. */
  final int first;

  /** Each feature's first input. */
  final int[] starts;

  private final @Nullable PiecewiseEncoding encoding;
  private final List<float[]> edges;

  DenseInputs(Scaling whole) {
    scaling = whole.dense();
    first = whole.inputs() - scaling.inputs();
    encoding = scaling.encoding();
    edges = encoding == null ? Collections.nCopies(scaling.inputs(), UNIT) : encoding.byFeature();
    starts = new int[edges.size()];
    for (int feature = 1; feature < starts.length; feature++) {
      starts[feature] = starts[feature - 1] + edges.get(feature - 1).length - 1;
    }
  }

  float[] edges(int feature) {
    return edges.get(feature);
  }

  int featureOf(int input) {
    return encoding == null ? input : encoding.sources()[input];
  }

  /** An input before it is centred and scaled, at a value of its feature. */
  double code(int input, double value) {
    return encoding == null
        ? value
        : Math.min(1, Math.max(0, (value - encoding.lows()[input]) * encoding.slopes()[input]));
  }

  double scaled(int input, double value) {
    return (code(input, value) - scaling.means()[input]) * scaling.factors()[input];
  }

  /** The change of a function from a bin's lower edge to its upper. */
  double rise(int feature, int bin, DoubleUnaryOperator function) {
    return function.applyAsDouble(edges(feature)[bin + 1])
        - function.applyAsDouble(edges(feature)[bin]);
  }

  /** A function of a feature as these inputs can express it. */
  double interpolated(int feature, DoubleUnaryOperator function, double value) {
    double sum = function.applyAsDouble(edges(feature)[0]);
    for (int bin = 0; bin < edges(feature).length - 1; bin++) {
      sum += rise(feature, bin, function) * code(starts[feature] + bin, value);
    }
    return sum;
  }
}
