package org.auxin.layer;

import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.Matrix;

/**
 * A layer that multiplies by a matrix of {@link #fanIn} rows and one column for each output
 * channel, and adds a bias. The bias lies right after the matrix.
 */
public interface Linear extends Layer {
  int fanIn();

  /** Starting weights have the standard deviation {@code gain / sqrt(fanIn)}. */
  double gain();

  default Matrix matrix(float[] vector, int at) {
    return new Matrix(vector, at, fanIn(), output().channels());
  }

  default Matrix bias(float[] vector, int at) {
    return new Matrix(vector, at + fanIn() * output().channels(), 1, output().channels());
  }

  @Override
  default int parameters() {
    return Math.multiplyExact(fanIn() + 1, output().channels());
  }

  @Override
  default List<ParameterSpec> parameterSpecs(String prefix, int at) {
    int units = output().channels();
    ParameterSpec weight =
        new ParameterSpec(prefix + "weight", ParameterSpec.Kind.WEIGHT, at, fanIn(), units);
    return List.of(
        weight,
        new ParameterSpec(prefix + "bias", ParameterSpec.Kind.BIAS, weight.end(), 1, units));
  }

  @Override
  default void initialise(float[] weights, int at, SplittableRandom random) {
    double bound = gain() * Math.sqrt(3.0 / fanIn());
    for (int i = at, end = at + fanIn() * output().channels(); i < end; i++) {
      weights[i] = (float) (bound * (2 * random.nextDouble() - 1));
    }
  }
}
