package org.auxin.network.optimizer;

import java.util.List;
import java.util.Optional;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.GradientTransform;
import org.auxin.network.Optimizer;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TransformState;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * INNAprop (Boustany, algorithm 3): inertial motion with friction {@code alpha}, damped by {@code
 * beta} times the change of the RMSprop direction {@code u}.
 *
 * <p>The printed update subtracts nearly equal multiples of the weights and of its variable psi,
 * and drifts in float. This one keeps {@code z = (psi - (1 - alpha beta) w) / beta}, which gives
 * the same path, starts at zero and stays valid when a strategy averages the weights:
 *
 * <pre>
 * z += (1 / beta - alpha) decay rate w
 * w -= decay rate w + rate (z + beta u)
 * z  = (1 - alpha rate) z + rate (1 - alpha beta) u
 * </pre>
 */
public record InnaProp(
    double learningRate, double alpha, double beta, double sigma, double epsilon, double decay)
    implements Optimizer, GradientTransform {
  private static final Option<Double> LEARNING_RATE =
      LearningRate.option("innaprop", 0.001, "the peak learning rate");
  private static final Option<Double> ALPHA =
      Option.positive("innaprop.alpha", 0.1, "the friction");
  private static final Option<Double> BETA =
      Option.positive("innaprop.beta", 0.9, "the damping by the change of the scaled gradient");
  private static final Option<Double> SIGMA =
      Option.number("innaprop.sigma", 0.999, 0, 0.999999, "the mean square's memory");
  private static final Option<Double> EPSILON =
      Option.positive("innaprop.epsilon", 1e-8, "added to the divisor");
  private static final Option<Double> DECAY =
      Option.nonNegative("innaprop.decay", 0.01, "the decay of weight matrices");

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "innaprop",
          "inertia, damped by the change of the RMSprop direction; Adam's cost",
          "Boustany, On deep network training: complexity, robustness of nonsmooth"
              + " backpropagation, and inertial algorithms, chapter 4",
          List.of(LEARNING_RATE, ALPHA, BETA, SIGMA, EPSILON, DECAY),
          s ->
              new InnaProp(
                  s.get(LEARNING_RATE),
                  s.get(ALPHA),
                  s.get(BETA),
                  s.get(SIGMA),
                  s.get(EPSILON),
                  s.get(DECAY)));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return alpha * learningRate < 1
        ? Optional.empty()
        : Optional.of("innaprop.rate times innaprop.alpha must be below 1, so lower one of them");
  }

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    float[] drift = slice.perParameter(state, "drift");
    float[] meanSquare = slice.perParameter(state, "meanSquare");
    float[] scaled = new float[slice.length()];
    return new TransformState() {
      private long steps = state.has("steps") ? state.count("steps") : 0;

      @Override
      public void update(float[] direction, Step step) {
        steps++;
        double size = learningRate * step.rateFactor();
        MovingAverages.blendSquares(meanSquare, (float) sigma, direction, (float) (1 - sigma));
        double root = Math.sqrt(1 - Math.pow(sigma, (double) steps));
        MovingAverages.normalise(
            (float) root, direction, meanSquare, (float) (epsilon * root), scaled);
        slice.addWeights((float) ((1 / beta - alpha) * decay * size), step.weights(), drift);
        MovingAverages.scale((float) (-size * beta), scaled, direction);
        MovingAverages.blend(direction, 1, drift, (float) -size);
        slice.addWeights((float) (-size * decay), step.weights(), direction);
        MovingAverages.blend(
            drift, (float) (1 - alpha * size), scaled, (float) (size * (1 - alpha * beta)));
      }

      @Override
      public Bundle save() {
        return new Bundle()
            .put("drift", drift)
            .put("meanSquare", meanSquare)
            .putCount("steps", steps);
      }
    };
  }
}
