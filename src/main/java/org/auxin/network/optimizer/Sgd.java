package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.rounds.Bundle;

/**
 * Stochastic gradient descent with momentum: {@code v = momentum v + g}, and a step along {@code v}
 * or, in Nesterov's form, along {@code g + momentum v}.
 */
public record Sgd(double rate, double momentum, boolean nesterov, double decay)
    implements Optimizer, Update {
  private static final Option<Double> RATE =
      Option.positive("sgd.rate", 0.03, "the full step size");
  private static final Option<Double> MOMENTUM =
      Option.number("sgd.momentum", 0.9, 0, 0.9999, "the share of the velocity that is kept");
  private static final Option<Boolean> NESTEROV =
      Option.flag("sgd.nesterov", true, "look ahead along the velocity");
  private static final Option<Double> DECAY =
      Option.number("sgd.decay", 0, 0, Double.MAX_VALUE, "the L2 penalty on weight matrices");

  public static final Entry<Optimizer> ENTRY =
      new Entry<>(
          "sgd",
          "gradient descent with plain or Nesterov momentum",
          "",
          List.of(RATE, MOMENTUM, NESTEROV, DECAY),
          s -> new Sgd(s.get(RATE), s.get(MOMENTUM), s.get(NESTEROV), s.get(DECAY)));

  @Override
  public Stepper open(Span span, Bundle state) {
    float[] velocity = span.perParameter(state, "velocity");
    return new Stepper() {
      @Override
      public void step(float[] direction, Step step) {
        float size = (float) (-rate * step.pace());
        span.addWeights((float) decay, step.weights(), direction);
        Averages.blend(velocity, (float) momentum, direction, 1);
        if (nesterov) {
          Averages.blend(direction, size, velocity, size * (float) momentum);
        } else {
          Averages.scale(size, velocity, direction);
        }
      }

      @Override
      public Bundle save() {
        return new Bundle().put("velocity", velocity);
      }
    };
  }
}
