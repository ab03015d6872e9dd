package org.auxin.hashing.train;

import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;

/**
 * Iterative quantisation (Gong et al.): rotates the leading principal components V towards the
 * corners of the cube, by turns taking {@code Z = sign(V R')} and the orthogonal R nearest to Z'V.
 * With more bits than dimensions R is tall, with orthonormal columns.
 *
 * <p>The plain iteration creeps, and each step is a round on the cluster. Taking the signs a little
 * ahead of R, in the direction of its last move, reaches the same optima in a quarter of the steps.
 */
final class Itq extends Initializer {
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
    double[] ahead = rotation;
    for (int iteration = 0; iteration < iterations; iteration++) {
      Matrix agreement = new Matrix(bits, rank);
      Blas.timesTransposed(
          1, signsTimesRows(runner, sample, planes(ahead, leading)), leading, 0, agreement);
      double[] next = Decompositions.orthogonalFactor(agreement.toDoubles(), bits, rank);
      ahead = new double[next.length];
      for (int i = 0; i < next.length; i++) {
        ahead[i] = next[i] + momentum * (next[i] - rotation[i]);
      }
      rotation = next;
    }
    return planes(rotation, leading);
  }

  private static Matrix planes(double[] rotation, Matrix leading) {
    int bits = rotation.length / leading.rows;
    Matrix planes = new Matrix(bits, leading.columns);
    Blas.times(1, Matrix.of(rotation, bits, leading.rows), leading, 0, planes);
    return planes;
  }

  /** Z'X, from which Z'V follows on the driver; so no partition has to keep V. */
  private static Matrix signsTimesRows(Runner<Shard> runner, FeatureSample sample, Matrix planes) {
    return Collectives.sum(
            runner,
            (place, data, state) -> {
              Matrix signs = new Matrix(VectorBatch.ROWS, planes.rows);
              Matrix sum = new Matrix(planes.rows, planes.columns);
              sample.forEachBatch(
                  data,
                  x -> {
                    Blas.timesTransposed(1, x, planes, 0, signs.top(x.rows));
                    toSigns(signs.data);
                    Blas.transposedTimes(1, signs.top(x.rows), x, 1, sum);
                  });
              return new Bundle().put("sum", sum);
            })
        .matrix("sum");
  }

  private static void toSigns(float[] values) {
    for (int i = 0; i < values.length; i++) {
      values[i] = Math.copySign(1f, values[i]);
    }
  }
}
