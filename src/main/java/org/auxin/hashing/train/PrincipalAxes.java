package org.auxin.hashing.train;

import java.io.Serializable;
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
 * The leading eigenvectors of the features' covariance, as rows, and their eigenvalues. They come
 * from subspace iteration, so wide data never needs its whole covariance matrix.
 */
record PrincipalAxes(Matrix axes, double[] variances) implements Serializable {
  /** Up to this width the subspace is the whole space, and one pass is exact. */
  private static final int WIDEST_EXACT = 256;

  private static final int PASSES = 6;

  static PrincipalAxes of(Runner<Shard> runner, FeatureSample sample, int wanted) {
    return leading(runner, sample, wanted + wanted / 2);
  }

  /** The whole of a subspace of about this size, whose last axes are the least accurate. */
  static PrincipalAxes leading(Runner<Shard> runner, FeatureSample sample, int subspace) {
    int width = sample.kernel().features();
    int size = Math.min(width, Math.max(WIDEST_EXACT, subspace));
    double[] next =
        RandomStreams.gaussians(size * width, RandomStreams.of(sample.split().seed(), "subspace"));
    Matrix basis;
    int passes = size == width ? 1 : PASSES;
    do {
      basis = Matrix.of(Decompositions.orthogonalFactor(next, size, width), size, width);
      next = timesCovariance(runner, sample, basis);
    } while (--passes > 0);

    Matrix reduced = new Matrix(size, size);
    Blas.timesTransposed(1, Matrix.of(next, size, width), basis, 0, reduced);
    Decompositions.Eigen eigen = Decompositions.ofSymmetric(reduced.toDoubles(), size);
    Matrix axes = new Matrix(size, width);
    Blas.times(1, Matrix.of(eigen.vectors(), size, size), basis, 0, axes);
    fixSigns(axes);
    return new PrincipalAxes(axes, eigen.values());
  }

  /** Rounding decides which way an eigenvector points, unless a rule does. */
  private static void fixSigns(Matrix axes) {
    for (int axis = 0; axis < axes.rows; axis++) {
      double lean = 0;
      for (int i = 0; i < axes.columns; i++) {
        lean += axes.get(axis, i) * Math.sqrt(i + 1.0);
      }
      for (int i = 0; lean < 0 && i < axes.columns; i++) {
        axes.set(axis, i, -axes.get(axis, i));
      }
    }
  }

  private static double[] timesCovariance(
      Runner<Shard> runner, FeatureSample sample, Matrix basis) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, data, state) -> {
              Matrix projections = new Matrix(VectorBatch.ROWS, basis.rows);
              Matrix product = new Matrix(basis.rows, basis.columns);
              int rows =
                  sample
                      .in(data)
                      .forEachBatch(
                          x -> {
                            Blas.timesTransposed(1, x, basis, 0, projections.top(x.rows));
                            Blas.transposedTimes(1, projections.top(x.rows), x, 1, product);
                          });
              return new Bundle().put("product", product).putCount("rows", rows);
            });
    double[] product = sums.matrix("product").toDoubles();
    for (int i = 0; i < product.length; i++) {
      product[i] /= (double) sums.count("rows");
    }
    return product;
  }

  Bundle toBundle() {
    return new Bundle().put("axes", axes).put("variances", variances);
  }

  static PrincipalAxes of(Bundle bundle) {
    return new PrincipalAxes(bundle.matrix("axes"), bundle.doubles("variances"));
  }
}
