package org.auxin.optim;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.math.RandomStreams;

/** A curvature with known eigenvalues, which remembers what it was multiplied by. */
record DiagonalCurvature(double[] values, List<double[]> asked) implements UnaryOperator<double[]> {
  static DiagonalCurvature of(double... values) {
    return new DiagonalCurvature(values, new ArrayList<>());
  }

  /** Eigenvalues spread evenly from the least to the most. */
  static DiagonalCurvature between(double least, double most, int order) {
    return of(
        IntStream.range(0, order)
            .mapToDouble(i -> least + (most - least) * i / (order - 1))
            .toArray());
  }

  @Override
  public double[] apply(double[] vector) {
    asked.add(vector.clone());
    return times(vector);
  }

  double[] times(double[] vector) {
    return IntStream.range(0, values.length).mapToDouble(i -> values[i] * vector[i]).toArray();
  }

  double model(double[] gradient, double[] step) {
    return Blas.dot(gradient, step) + Blas.dot(step, times(step)) / 2;
  }

  double[] random(long seed) {
    return RandomStreams.gaussians(values.length, new SplittableRandom(seed));
  }

  /** The textbook iteration for {@code H s = -g}. */
  double[] conjugateGradients(double[] gradient, int iterations) {
    double[] step = new double[gradient.length];
    double[] residual = DoubleVectors.scaled(-1, gradient);
    double[] search = residual;
    for (int i = 0; i < iterations; i++) {
      double left = Blas.dot(residual, residual);
      double size = left / Blas.dot(search, times(search));
      step = DoubleVectors.plus(step, size, search);
      residual = DoubleVectors.plus(residual, -size, times(search));
      search = DoubleVectors.plus(residual, Blas.dot(residual, residual) / left, search);
    }
    return step;
  }
}
