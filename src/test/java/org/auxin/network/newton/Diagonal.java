package org.auxin.network.newton;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;

/** A curvature with known eigenvalues, which remembers what it was multiplied by. */
record Diagonal(double[] values, List<double[]> asked) implements UnaryOperator<double[]> {
  static Diagonal of(double... values) {
    return new Diagonal(values, new ArrayList<>());
  }

  /** Eigenvalues spread evenly from the least to the most. */
  static Diagonal between(double least, double most, int order) {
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
    double[] residual = Vectors.scaled(-1, gradient);
    double[] search = residual;
    for (int i = 0; i < iterations; i++) {
      double left = Blas.dot(residual, residual);
      double size = left / Blas.dot(search, times(search));
      step = Vectors.plus(step, size, search);
      residual = Vectors.plus(residual, -size, times(search));
      search = Vectors.plus(residual, Blas.dot(residual, residual) / left, search);
    }
    return step;
  }
}
