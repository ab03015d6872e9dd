package org.auxin.graph;

import org.auxin.rounds.Bundle;

/**
 * A factor on a solver's steps. It starts at 1, is halved whenever the loss has risen, and else
 * grows to a limit.
 */
record StepGain(double growth, double most) {
  private static final String GAIN = "gain";
  private static final double CUT = 0.5;
  private static final double LEAST = 0.05;

  /** Whether this loss is above that of the last call of {@link #next}. */
  static boolean hasRisen(Bundle memory, double loss) {
    return memory.has(GAIN) && loss > memory.number("loss");
  }

  /**
   * The factor for the step from weights with this loss. The memory holds what the next call needs.
   */
  double next(Bundle memory, double loss) {
    double gain = 1;
    if (memory.has(GAIN)) {

      gain =
          Math.max(
              LEAST, Math.min(most, memory.number(GAIN) * (hasRisen(memory, loss) ? CUT : growth)));
    }
    memory.putNumber(GAIN, gain).putNumber("loss", loss);
    return gain;
  }
}
