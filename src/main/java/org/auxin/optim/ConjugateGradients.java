package org.auxin.optim;

import org.auxin.math.Matrix;

/**
 * Preconditioned conjugate gradients for {@code A X = B}, where A is symmetric and positive
 * definite and all columns of X count as one vector. It starts from zero, so when B is a gradient
 * every iterate is a direction of descent.
 */
public final class ConjugateGradients {
  private ConjugateGradients() {}

  /**
   * The matrix A, with the arithmetic of its vectors. A caller chooses the precision of that
   * arithmetic and owns its buffers, so the solver allocates nothing.
   */
  public interface LinearSystem {
    /** {@code A x}, which need last only until the next call. */
    Matrix times(Matrix x);

    /** An approximation of {@code A^-1 residual}. */
    default Matrix precondition(Matrix residual) {
      return residual;
    }

    double dot(Matrix first, Matrix second);

    /** {@code to += scale * more}. */
    void add(Matrix to, double scale, Matrix more);

    /**
     * {@code preconditioned + scale * direction}; it may overwrite either, but not the residual.
     */
    Matrix nextDirection(Matrix preconditioned, double scale, Matrix direction);
  }

  /**
   * Takes at most {@code steps} steps.
   *
   * @param residual B at first; it is overwritten
   * @param solution receives X
   * @param scratch a buffer of the same shape
   * @param tolerance stop once the residual's preconditioned square is no larger
   */
  public static void solve(
      LinearSystem system,
      Matrix residual,
      Matrix solution,
      Matrix scratch,
      int steps,
      double tolerance) {
    solution.fill(0);
    scratch.fill(0);
    Matrix direction = scratch;
    double before = 1;
    for (int step = 0; step < steps; step++) {
      Matrix preconditioned = system.precondition(residual);
      double square = system.dot(residual, preconditioned);
      if (!(square > tolerance)) {
        return;
      }
      direction = system.nextDirection(preconditioned, square / before, direction);
      Matrix image = system.times(direction);
      double curvature = system.dot(direction, image);
      if (!(curvature > 0)) {
        return;
      }
      system.add(solution, square / curvature, direction);
      system.add(residual, -square / curvature, image);
      before = square;
    }
  }
}
