package org.auxin.optim;

import java.util.function.UnaryOperator;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;

/**
 * Conjugate gradients for {@code B s = -g} that carry on through low and negative curvature
 * (Yektamaram, algorithms 15 to 17). Where the curvature along the search direction p is below
 * {@code caution |g|}, a multiple of {@code r r'} that lifts it to that floor is added to B, and is
 * never stored. No iteration then moves further than {@code 1 / caution}.
 *
 * <p>The listings mix the signs of the residual r; here it is {@code -(g + B s)} throughout.
 *
 * @param caution the thesis's lambda
 * @param tolerance the residual to stop at, as a share of the gradient
 */
public record ModifiedCg(double caution, double tolerance, int iterations) {
  /** Halvings of a warm start that are tried before it is given up. */
  private static final int HALVINGS = 10;

  /**
   * A step.
   *
   * @param image the unmodified {@code B s}
   */
  public record Solution(double[] step, double[] image, boolean modified) {
    static Solution zero(int length) {
      return new Solution(new double[length], new double[length], false);
    }
  }

  /**
   * Starts from a multiple of the last step, if one is admissible. With an indefinite B such a
   * solve can end uphill, against lemma 4.5.3, and is then done again from zero.
   *
   * @param last empty for a cold start
   */
  public Solution solve(UnaryOperator<double[]> curvature, double[] gradient, double[] last) {
    if (last.length > 0) {
      double[] image = curvature.apply(last);
      double share = admissibleShare(gradient, last, image);
      if (share > 0) {
        Solution start =
            new Solution(
                DoubleVectors.scaled(share, last), DoubleVectors.scaled(share, image), false);
        Solution warm = iterate(curvature, gradient, start);
        if (Blas.dot(gradient, warm.step) < 0) {
          return warm;
        }
      }
    }
    return iterate(curvature, gradient, Solution.zero(gradient.length));
  }

  /** The largest t of 1, 1/2, 1/4 ... for which {@code t d} meets equations 4.38 to 4.40, or 0. */
  double admissibleShare(double[] gradient, double[] last, double[] image) {
    double length = DoubleVectors.length(last);
    double slope = Blas.dot(gradient, last);
    double bend = Blas.dot(last, image);
    double overlap = Blas.dot(gradient, image);
    double squares = Blas.dot(image, image);
    for (int i = 0; i <= HALVINGS; i++) {
      double t = Math.scalb(1.0, -i);
      if (t * length * caution <= 1
          && slope + t * bend / 2 <= 0
          && 2 * overlap + t * squares <= 0) {
        return t;
      }
    }
    return 0;
  }

  /** Takes over the arrays of {@code start}. Each iteration costs one product, with r. */
  Solution iterate(UnaryOperator<double[]> curvature, double[] gradient, Solution start) {
    double length = DoubleVectors.length(gradient);
    double[] residual = DoubleVectors.scaled(-1, DoubleVectors.plus(gradient, 1, start.image));
    double[] search = new double[gradient.length];
    double[] plainImage = new double[gradient.length];
    double[] liftedImage = new double[gradient.length];
    double left = Blas.dot(residual, residual);
    double keep = 0;
    boolean modified = false;
    for (int i = 0; i < iterations && Math.sqrt(left) > tolerance * length; i++) {
      double[] product = curvature.apply(residual);
      DoubleVectors.blend(search, keep, residual);
      DoubleVectors.blend(plainImage, keep, product);
      DoubleVectors.blend(liftedImage, keep, product);
      double bend = Blas.dot(search, liftedImage);
      double floor = caution * length * Blas.dot(search, search);
      if (bend <= floor) {
        // Equation 4.33: delta = (floor - bend) / (r . p)^2, and y gains delta (r . p) r.
        Blas.axpy((floor - bend) / Blas.dot(residual, search), residual, liftedImage);
        bend = floor;
        modified = true;
      }
      double size = left / bend;
      Blas.axpy(size, search, start.step);
      Blas.axpy(size, plainImage, start.image);
      Blas.axpy(-size, liftedImage, residual);
      double before = left;
      left = Blas.dot(residual, residual);
      keep = left / before;
    }
    return new Solution(start.step, start.image, modified);
  }
}
