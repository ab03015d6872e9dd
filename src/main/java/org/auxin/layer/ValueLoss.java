package org.auxin.layer;

import org.auxin.math.Matrix;

/**
 * A loss of numbers, summed over the outputs, each of which has a target of its own.
 *
 * @param parameter Huber's threshold, or Tweedie's power; the other kinds have none
 */
public record ValueLoss(Kind kind, double parameter) implements Loss {
  /** A logarithm beyond this counts as this, so that one wild step cannot overflow. */
  public static final double MAX_LOGARITHM = 20;

  /** The names are those that users give. */
  public enum Kind {
    SQUARED,
    ABSOLUTE,
    HUBER,
    /** Half the Poisson deviance. */
    POISSON,
    /** Half the Tweedie deviance, for a power between 1 and 2. */
    TWEEDIE
  }

  @Override
  public double of(Matrix outputs, int row, double[] targets, Matrix errors) {
    double sum = 0;
    for (int j = 0; j < outputs.columns; j++) {
      double output = isLogarithmic() ? bounded(outputs.get(row, j)) : outputs.get(row, j);
      double target = targets[row * outputs.columns + j];
      errors.set(row, j, (float) slope(output, target));
      sum += value(output, target);
    }
    return sum;
  }

  @Override
  public boolean isSquared() {
    return kind == Kind.SQUARED;
  }

  @Override
  public boolean isLogarithmic() {
    return kind == Kind.POISSON || kind == Kind.TWEEDIE;
  }

  @Override
  public void link(double[] outputs) {
    for (int j = 0; isLogarithmic() && j < outputs.length; j++) {
      outputs[j] = Math.exp(bounded(outputs[j]));
    }
  }

  private static double bounded(double logarithm) {
    return Math.max(-MAX_LOGARITHM, Math.min(MAX_LOGARITHM, logarithm));
  }

  private double value(double output, double target) {
    double miss = Math.abs(output - target);
    return switch (kind) {
      case SQUARED -> miss * miss / 2;
      case ABSOLUTE -> miss;
      case HUBER -> miss <= parameter ? miss * miss / 2 : parameter * (miss - parameter / 2);
      case POISSON ->
          Math.exp(output) - target + (target > 0 ? target * (Math.log(target) - output) : 0);
      case TWEEDIE -> {
        double a = 1 - parameter;
        double b = 2 - parameter;
        yield Math.pow(target, b) / (a * b)
            - target * Math.exp(a * output) / a
            + Math.exp(b * output) / b;
      }
    };
  }

  private double slope(double output, double target) {
    return switch (kind) {
      case SQUARED -> output - target;
      case ABSOLUTE -> Math.signum(output - target);
      case HUBER -> Math.max(-parameter, Math.min(parameter, output - target));
      case POISSON -> Math.exp(output) - target;
      case TWEEDIE -> Math.exp((1 - parameter) * output) * (Math.exp(output) - target);
    };
  }
}
