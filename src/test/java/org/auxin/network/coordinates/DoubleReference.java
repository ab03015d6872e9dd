package org.auxin.network.coordinates;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.RowBlock;

/** Small networks and plain double-precision arithmetic, to check updates against. */
final class DoubleReference {
  private DoubleReference() {}

  /** A job of one step an epoch on one partition, with features centred and otherwise unscaled. */
  static TrainingPlan plan(String settings, RowBlock rows) {
    TrainingConfig config = ToyProblems.config(settings);
    Network network =
        Network.of(
            config, config.inputShape(ToyProblems.WIDTH, Optional.empty()), ToyProblems.CLASSES);
    float[] means = new float[ToyProblems.WIDTH];
    float[] factors = new float[ToyProblems.WIDTH];
    Arrays.fill(means, 10);
    Arrays.fill(factors, 1);
    int batch = Math.min(rows.count(), config.settings().get(NetworkOptions.BATCH));
    return new TrainingPlan(
        config, network, new Scaling(means, factors, 0, 1), new long[] {rows.count()}, batch, 1, 1);
  }

  static Batch all(TrainingPlan plan, RowBlock rows) {
    return new Batches(rows, plan.scaling()).of(IntStream.range(0, rows.count()).toArray(), 0);
  }

  static double[] row(Matrix matrix, int row) {
    return matrix.slice(row, 1).toDoubles();
  }

  /** {@code x W}, with the bias if x has a place for it. */
  static double[] times(double[] x, Matrix weights) {
    double[] sums = new double[weights.columns];
    Arrays.setAll(
        sums,
        unit -> IntStream.range(0, x.length).mapToDouble(i -> x[i] * weights.get(i, unit)).sum());
    return sums;
  }

  static double[] withOne(double[] x) {
    double[] longer = Arrays.copyOf(x, x.length + 1);
    longer[x.length] = 1;
    return longer;
  }

  static double dot(double[] a, double[] b) {
    return IntStream.range(0, a.length).mapToDouble(i -> a[i] * b[i]).sum();
  }

  static double[] minus(double[] a, double[] b) {
    return IntStream.range(0, a.length).mapToDouble(i -> a[i] - b[i]).toArray();
  }

  /** The derivative of the cross-entropy by the outputs. */
  static double[] softmaxSlopes(double[] outputs, double target) {
    double total = Arrays.stream(outputs).map(Math::exp).sum();
    return IntStream.range(0, outputs.length)
        .mapToDouble(j -> Math.exp(outputs[j]) / total - (j == (int) target ? 1 : 0))
        .toArray();
  }

  /** The minimum of a strictly convex quadratic, found from its values alone. */
  static double[] minimum(int size, ToDoubleFunction<double[]> quadratic) {
    double[] point = new double[size];
    double[] hessian = new double[size * size];
    double[] downhill = new double[size];
    double centre = quadratic.applyAsDouble(point);
    double[] along = new double[size];
    for (int i = 0; i < size; i++) {
      point[i] = 1;
      along[i] = quadratic.applyAsDouble(point);
      for (int j = 0; j <= i; j++) {
        point[j]++;
        hessian[i * size + j] = quadratic.applyAsDouble(point) - along[i] - along[j] + centre;
        hessian[j * size + i] = hessian[i * size + j];
        point[j]--;
      }
      downhill[i] = centre - along[i] + hessian[i * size + i] / 2;
      point[i] = 0;
    }
    return new Cholesky(hessian, size, 0).solve(downhill);
  }
}
