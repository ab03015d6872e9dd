package org.auxin.hashing.train;

import java.util.function.UnaryOperator;
import org.auxin.hashing.SignKernels;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RepeatedSum;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;

/**
 * Iterative quantization (Gong et al.): rotates the leading principal components V towards the
 * corners of the cube, by turns taking {@code Z = sign(V R')} and the orthogonal R nearest to Z'V.
 * With more bits than dimensions R is tall, with orthonormal columns.
 *
 * <p>The plain iteration creeps, and each step is a round on the cluster. Taking the signs a little
 * ahead of R, in the direction of its last move, reaches the same optima in a quarter of the steps.
 * Only the last steps, which settle R, need the whole sample; the others take a part of it.
 */
final class Itq extends Initializer {
  private static final String ROTATION = "rotation";
  private static final String AHEAD = "ahead";
  private static final String STEPS_LEFT = "stepsLeft";
  private static final int EARLY_ROWS = 16_384;
  private static final int SETTLING_STEPS = 12;

  private final int iterations;
  private final double momentum;

  Itq(int iterations, double momentum) {
    this.momentum = momentum;
    this.iterations = iterations;
  }

  @Override
  Matrix hyperplanes(Runner<Shard> runner, FeatureSample sample, PrincipalAxes axes, int bits) {
    Matrix leading = axes.axes().top(Math.min(bits, axes.axes().rows)).copy();
    int rank = leading.rows;
    double[] rotation =
        Decompositions.orthogonalFactor(
            RandomStreams.gaussians(
                bits * rank, RandomStreams.of(sample.split().seed(), "rotation")),
            bits,
            rank);
    Bundle start =
        new Bundle().put(ROTATION, rotation).put(AHEAD, rotation).putCount(STEPS_LEFT, iterations);
    Bundle end =
        RepeatedSum.run(runner, new Procrustes(sample, leading, bits, momentum), start, iterations);
    return planes(end.doubles(ROTATION), leading);
  }

  private static Matrix planes(double[] rotation, Matrix leading) {
    int bits = rotation.length / leading.rows;
    Matrix planes = new Matrix(bits, leading.columns);
    Blas.times(1, Matrix.of(rotation, bits, leading.rows), leading, 0, planes);
    return planes;
  }

  /** An iteration. Z'V follows from the sum of Z'X, so no partition has to keep V. */
  private record Procrustes(FeatureSample sample, Matrix leading, int bits, double momentum)
      implements RepeatedSum.Method<Shard> {
    @Override
    public UnaryOperator<Bundle> term(Shard data) {
      FeatureSample.Part whole = sample.in(data);
      FeatureSample.Part early = sample.in(data, EARLY_ROWS);
      Matrix signs = new Matrix(VectorBatch.ROWS, bits);
      return value -> {
        Matrix planes = planes(value.doubles(AHEAD), leading);
        Matrix sum = new Matrix(bits, leading.columns);
        FeatureSample.Part part = value.count(STEPS_LEFT) > SETTLING_STEPS ? early : whole;
        part.forEachBatch(
            x -> {
              Matrix z = signs.top(x.rows);
              Blas.timesTransposed(1, x, planes, 0, z);
              SignKernels.Chosen.KERNELS.toSigns(z.data, 0, z.size());
              Blas.transposedTimes(1, z, x, 1, sum);
            });
        return new Bundle().put("sum", sum);
      };
    }

    @Override
    public Bundle next(Bundle value, Bundle sum) {
      Matrix agreement = new Matrix(bits, leading.rows);
      Blas.timesTransposed(1, sum.matrix("sum"), leading, 0, agreement);
      double[] last = value.doubles(ROTATION);
      double[] next = Decompositions.orthogonalFactor(agreement.toDoubles(), bits, leading.rows);
      double[] ahead = new double[next.length];
      for (int i = 0; i < next.length; i++) {
        ahead[i] = next[i] + momentum * (next[i] - last[i]);
      }
      return new Bundle()
          .put(ROTATION, next)
          .put(AHEAD, ahead)
          .putCount(STEPS_LEFT, value.count(STEPS_LEFT) - 1);
    }
  }
}
