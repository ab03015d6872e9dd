package org.auxin.optim;

import java.io.Serializable;
import org.auxin.rounds.Bundle;

/**
 * The arithmetic of Adam (Kingma and Ba) for one array of parameters, with its two moments.
 *
 * <p>AMSGrad divides by the largest mean square so far. It does so through an estimate that rises
 * with that peak. The two are equal unless a strategy mixes several partitions' estimates, whose
 * mean then still is the mean of their peaks (Saadati et al., algorithm 3).
 */
public final class AdamUpdate {
  /** The name of AMSGrad's estimate in the saved state. */
  public static final String ESTIMATE = "estimate";

  private final double beta1;
  private final double beta2;
  private final double epsilon;
  private final float[] mean;
  private final float[] meanSquare;
  private final Variant variant;
  private final float[] peak;
  private final float[] estimate;
  private long steps;

  /**
   * Departures from plain Adam.
   *
   * @param damping DINAdam's {@code alpha beta}: the share of the newest gradient in the step,
   *     beside the mean (Boustany, algorithm 6)
   */
  public record Variant(double damping, boolean amsgrad) implements Serializable {
    public static final Variant PLAIN = new Variant(0, false);
  }

  public AdamUpdate(double beta1, double beta2, double epsilon, int length, Bundle state) {
    this(beta1, beta2, epsilon, Variant.PLAIN, length, state);
  }

  /**
   * Starts or resumes.
   *
   * @param state what {@link #save} returned; empty at first
   */
  public AdamUpdate(
      double beta1, double beta2, double epsilon, Variant variant, int length, Bundle state) {
    this.variant = variant;
    this.beta1 = beta1;
    this.beta2 = beta2;
    this.epsilon = epsilon;
    mean = array(state, "mean", length);
    meanSquare = array(state, "meanSquare", length);
    peak = array(state, "peak", variant.amsgrad ? length : 0);
    estimate = array(state, ESTIMATE, peak.length);
    steps = state.has("steps") ? state.count("steps") : 0;
  }

  /** Replaces a gradient by the change to add to the parameters. */
  public void apply(float[] gradient, double learningRate) {
    steps++;
    MovingAverages.blend(mean, (float) beta1, gradient, (float) (1 - beta1));
    MovingAverages.blendSquares(meanSquare, (float) beta2, gradient, (float) (1 - beta2));
    // Both bias corrections are folded into the two constants of the loop.
    double root = Math.sqrt(1 - Math.pow(beta2, (double) steps));
    double filled = 1 - Math.pow(beta1, (double) steps);
    double scale = -learningRate * root / filled;
    float[] numerator = mean;
    if (variant.damping > 0) {
      MovingAverages.blend(
          gradient, (float) (variant.damping * filled), mean, (float) (1 - variant.damping));
      numerator = gradient;
    }
    raisePeak(meanSquare, peak, estimate);
    MovingAverages.normalise(
        (float) scale,
        numerator,
        variant.amsgrad ? estimate : meanSquare,
        (float) (epsilon * root),
        gradient);
  }

  public Bundle save() {
    Bundle state =
        new Bundle().put("mean", mean).put("meanSquare", meanSquare).putCount("steps", steps);
    return variant.amsgrad ? state.put("peak", peak).put(ESTIMATE, estimate) : state;
  }

  private static void raisePeak(float[] meanSquare, float[] peak, float[] estimate) {
    for (int i = 0; i < peak.length; i++) {
      float higher = Math.max(peak[i], meanSquare[i]);
      estimate[i] += higher - peak[i];
      peak[i] = higher;
    }
  }

  private static float[] array(Bundle state, String name, int length) {
    return state.has(name) ? state.floats(name) : new float[length];
  }
}
