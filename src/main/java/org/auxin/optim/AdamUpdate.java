package org.auxin.optim;

import org.auxin.rounds.Bundle;

/** The arithmetic of Adam (Kingma and Ba) for one array of parameters, with its two moments. */
public final class AdamUpdate {
  private final double beta1;
  private final double beta2;
  private final double epsilon;
  private final float[] mean;
  private final float[] meanSquare;
  private long steps;

  /**
   * Starts or resumes.
   *
   * @param state what {@link #save} returned; empty at first
   */
  public AdamUpdate(double beta1, double beta2, double epsilon, int length, Bundle state) {
    this.beta1 = beta1;
    this.beta2 = beta2;
    this.epsilon = epsilon;
    mean = state.has("mean") ? state.floats("mean") : new float[length];
    meanSquare = state.has("meanSquare") ? state.floats("meanSquare") : new float[length];
    steps = state.has("steps") ? state.count("steps") : 0;
  }

  /** Replaces a gradient by the change to add to the parameters. */
  public void apply(float[] gradient, double learningRate) {
    steps++;
    MovingAverages.blend(mean, (float) beta1, gradient, (float) (1 - beta1));
    MovingAverages.blendSquares(meanSquare, (float) beta2, gradient, (float) (1 - beta2));
    // Both bias corrections are folded into the two constants of the loop.
    double root = Math.sqrt(1 - Math.pow(beta2, (double) steps));
    double scale = -learningRate * root / (1 - Math.pow(beta1, (double) steps));
    MovingAverages.normalise((float) scale, mean, meanSquare, (float) (epsilon * root), gradient);
  }

  public Bundle save() {
    return new Bundle().put("mean", mean).put("meanSquare", meanSquare).putCount("steps", steps);
  }
}
