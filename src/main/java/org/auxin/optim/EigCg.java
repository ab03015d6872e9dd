package org.auxin.optim;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;

/**
 * EigCG-TR's inner solve (Yektamaram, algorithms 18 and 22), which minimises {@code g's + s'Hs / 2}
 * over {@code |s| <= radius}. Each iteration costs one product, and:
 *
 * <ol>
 *   <li>takes a conjugate-gradient step on {@code (H + shift I) c = -g};
 *   <li>feeds its coefficients to a {@link Lanczos} window;
 *   <li>finds the best step s, and the direction v of least curvature, in the {@link
 *       TrustRegionSubspace} of the last s and v, the window's Ritz vector, c and the last two
 *       residuals;
 *   <li>restarts from s, with the subspace's multiplier as the shift, if the curvature was not
 *       positive or c has strayed from the length of s.
 * </ol>
 */
public final class EigCg {
  /** The share of the radius by which the lengths of c and s may differ. */
  private static final double ANNULUS = 0.1;

  /** The stall stop applies only to a gain of at least this share of the radius. */
  private static final double MIN_GAIN = 1e-4;

  private final UnaryOperator<double[]> curvature;
  private final double[] gradient;
  private final double radius;
  private final int wanted;

  private TrustRegionSubspace.Optimum best;
  private CurvaturePair lowest;

  private Lanczos window;
  private double shift;
  private CurvaturePair iterate;
  private CurvaturePair search;
  private CurvaturePair lastResidual;
  private double[] residual;
  private double keep;

  /**
   * Starts from a zero step.
   *
   * @param guess at the direction of least curvature, which costs a product
   * @param wanted the eigenvectors that the window tracks
   */
  public EigCg(
      UnaryOperator<double[]> curvature,
      double[] gradient,
      double radius,
      double[] guess,
      int wanted) {
    this.curvature = curvature;
    this.gradient = gradient;
    this.radius = radius;
    this.wanted = wanted;
    lowest = new CurvaturePair(guess, curvature.apply(guess));
    best = new TrustRegionSubspace.Optimum(CurvaturePair.zero(gradient.length), 0, 0);
    restart();
  }

  /** The thesis's two settings are 3 columns for one eigenvector and 15 for three. */
  public static int capacity(int wanted) {
    return 6 * wanted - 3;
  }

  /**
   * Iterates until the optimality conditions hold to a tolerance.
   *
   * @param stall also stop when an iteration adds less than this share to the gain; 1 / tau
   */
  public TrustRegionSubspace.Optimum solve(int iterations, double tolerance, double stall) {
    double enough = tolerance * DoubleVectors.length(gradient);
    for (int i = 0; i < iterations; i++) {
      double before = best.model();
      advance();
      double gain = -best.model();
      boolean stalled =
          stall > 0 && before - best.model() <= stall * gain && gain >= MIN_GAIN * radius;
      if (stalled || DoubleVectors.length(unmet()) <= enough) {
        break;
      }
    }
    return best;
  }

  public double[] lowest() {
    return lowest.vector();
  }

  Lanczos window() {
    return window;
  }

  private void advance() {
    double left = Blas.dot(residual, residual);
    if (!(left > 0)) {
      restart();
      return;
    }
    CurvaturePair current = new CurvaturePair(residual, curvature.apply(residual));
    search = current.plus(keep, search);
    double inverseSize = search.bend(search, shift) / left;
    window.append(current, inverseSize, keep);
    // Beyond this the step would end far outside the region, or overflow.
    boolean convex = inverseSize * radius > 1e-6 * DoubleVectors.length(search.vector());
    if (convex) {
      iterate = iterate.plus(1 / inverseSize, search);
      residual = DoubleVectors.plus(residual, -1 / inverseSize, search.image());
      Blas.axpy(-shift / inverseSize, search.vector(), residual);
      keep = Blas.dot(residual, residual) / left;
    }
    improve(List.of(current, convex ? iterate : search, lastResidual, window.lowest()));
    lastResidual = current;
    double stray =
        DoubleVectors.length(best.step().vector()) - DoubleVectors.length(iterate.vector());
    boolean spent = Math.sqrt(keep * left) < ANNULUS * DoubleVectors.length(unmet());
    if (!convex || Math.abs(stray) >= ANNULUS * radius || spent) {
      // A restart breaks the recurrence, so the window is folded into s and v first.
      if (window.columns().size() > 2) {
        improve(window.columns());
      }
      restart();
    }
  }

  private void improve(List<CurvaturePair> more) {
    List<CurvaturePair> parts = new ArrayList<>(List.of(best.step(), lowest));
    parts.addAll(more);
    TrustRegionSubspace subspace = new TrustRegionSubspace(parts);
    best = subspace.minimise(gradient, radius);
    lowest = subspace.lowest();
  }

  private void restart() {
    shift = best.multiplier();
    iterate = best.step();
    residual = unmet();
    search = iterate;
    lastResidual = iterate;
    keep = 0;
    window = new Lanczos(wanted, capacity(wanted), shift);
  }

  /** {@code -(g + (H + mu I) s)}, which is zero at the optimum. */
  private double[] unmet() {
    double[] unmet = DoubleVectors.scaled(-best.multiplier(), best.step().vector());
    Blas.axpy(-1, best.step().image(), unmet);
    Blas.axpy(-1, gradient, unmet);
    return unmet;
  }
}
