package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.LazyTransform;
import org.auxin.network.Optimizer;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TransformState;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * Stochastic gradient descent with momentum: {@code v = momentum v + g}, and a step along {@code v}
 * or, in Nesterov's form, along {@code g + momentum v}.
 */
public record Sgd(double learningRate, double momentum, boolean nesterov, double decay)
    implements Optimizer, LazyTransform {
  private static final Option<Double> LEARNING_RATE =
      LearningRate.option("sgd", 0.03, "the peak learning rate");
  private static final Option<Double> MOMENTUM =
      Option.number("sgd.momentum", 0.9, 0, 0.9999, "the share of the velocity that is kept");
  private static final Option<Boolean> NESTEROV =
      Option.flag("sgd.nesterov", true, "look ahead along the velocity");
  private static final Option<Double> DECAY =
      Option.nonNegative("sgd.decay", 0, "the L2 penalty on weight matrices");

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "sgd",
          "gradient descent with plain or Nesterov momentum",
          "",
          List.of(LEARNING_RATE, MOMENTUM, NESTEROV, DECAY),
          s -> new Sgd(s.get(LEARNING_RATE), s.get(MOMENTUM), s.get(NESTEROV), s.get(DECAY)));

  @Override
  public int moments() {
    return 1;
  }

  @Override
  public RowUpdate lazily(long step, double rateFactor, int units) {
    float size = (float) (-learningRate * rateFactor);
    float keep = (float) momentum;
    return (gradient, from, row, weights, velocity) -> {
      for (int j = 0, at = row * units; j < units; j++, at++) {
        float slope = gradient[from + j] + (float) decay * weights[at];
        velocity[at] = keep * velocity[at] + slope;
        weights[at] += size * (nesterov ? slope + keep * velocity[at] : velocity[at]);
      }
    };
  }

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    float[] velocity = slice.perParameter(state, "velocity");
    return new TransformState() {
      @Override
      public void update(float[] direction, Step step) {
        float size = (float) (-learningRate * step.rateFactor());
        slice.addWeights((float) decay, step.weights(), direction);
        MovingAverages.blend(velocity, (float) momentum, direction, 1);
        if (nesterov) {
          MovingAverages.blend(direction, size, velocity, size * (float) momentum);
        } else {
          MovingAverages.scale(size, velocity, direction);
        }
      }

      @Override
      public Bundle save() {
        return new Bundle().put("velocity", velocity);
      }
    };
  }
}
