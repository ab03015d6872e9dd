package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.rounds.Bundle;

/**
 * Adam: a step along the gradient's moving average {@code m}, divided by the root of its moving
 * mean square {@code v}, both corrected for starting at zero. AdamW decays the weights directly,
 * where Adam adds the decay to the gradient.
 */
public record Adam(
    double rate, double beta1, double beta2, double epsilon, double decay, boolean decoupled)
    implements Optimizer, Update {

  public static final Entry<Optimizer> ENTRY =
      entry("adam", "momentum with a step size for each parameter", false);

  public static final Entry<Optimizer> DECOUPLED_ENTRY =
      entry("adamw", "Adam with weight decay kept out of the gradient", true);

  @Override
  public Stepper open(Span span, Bundle state) {
    float[] mean = span.perParameter(state, "mean");
    float[] meanSquare = span.perParameter(state, "meanSquare");
    return new Stepper() {
      private long steps = state.has("steps") ? state.count("steps") : 0;

      @Override
      public void step(float[] direction, Step step) {
        steps++;
        double size = rate * step.pace();
        if (!decoupled) {
          span.addWeights((float) decay, step.weights(), direction);
        }
        Averages.blend(mean, (float) beta1, direction, (float) (1 - beta1));
        Averages.blendSquares(meanSquare, (float) beta2, direction, (float) (1 - beta2));
        // Both corrections are folded into the two constants of the loop.
        double root = Math.sqrt(1 - Math.pow(beta2, (double) steps));
        double scale = -size * root / (1 - Math.pow(beta1, (double) steps));
        Averages.normalise((float) scale, mean, meanSquare, (float) (epsilon * root), direction);
        if (decoupled) {
          span.addWeights((float) (-size * decay), step.weights(), direction);
        }
      }

      @Override
      public Bundle save() {
        return new Bundle()
            .put("mean", mean)
            .put("meanSquare", meanSquare)
            .putCount("steps", steps);
      }
    };
  }

  private static Entry<Optimizer> entry(String name, String summary, boolean decoupled) {
    Option<Double> rate = Option.positive(name + ".rate", 0.002, "the full step size");
    Option<Double> beta1 = Option.number(name + ".beta1", 0.9, 0, 0.9999, "the mean's memory");
    Option<Double> beta2 =
        Option.number(name + ".beta2", 0.999, 0, 0.999999, "the mean square's memory");
    Option<Double> epsilon = Option.positive(name + ".epsilon", 1e-8, "added to the divisor");
    Option<Double> decay =
        Option.number(
            name + ".decay",
            decoupled ? 0.05 : 0,
            0,
            Double.MAX_VALUE,
            decoupled ? "the decay of weight matrices" : "the L2 penalty on weight matrices");
    return new Entry<>(
        name,
        summary,
        "",
        List.of(rate, beta1, beta2, epsilon, decay),
        s ->
            new Adam(
                s.get(rate), s.get(beta1), s.get(beta2), s.get(epsilon), s.get(decay), decoupled));
  }
}
