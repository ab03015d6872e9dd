package org.auxin.network.optimizer;

import static org.auxin.math.RowKernels.Chosen.KERNELS;

import java.util.List;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.math.RowKernels;
import org.auxin.network.LazyTransform;
import org.auxin.network.Optimizer;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TransformState;
import org.auxin.optim.AdamUpdate;
import org.auxin.rounds.Bundle;

/**
 * Adam: a step along the gradient's moving average {@code m}, divided by the root of its moving
 * mean square {@code v}, both corrected for starting at zero. AdamW decays the weights directly,
 * where Adam adds the decay to the gradient.
 */
public record Adam(
    double learningRate,
    double beta1,
    double beta2,
    double epsilon,
    double decay,
    boolean decoupled,
    AdamUpdate.Variant variant)
    implements Optimizer, LazyTransform {

  public static final MethodEntry<Optimizer> ENTRY =
      entry("adam", "momentum with a learning rate for each parameter", false);

  public static final MethodEntry<Optimizer> DECOUPLED_ENTRY =
      entry("adamw", "Adam with weight decay kept out of the gradient", true);

  public Adam(
      double learningRate,
      double beta1,
      double beta2,
      double epsilon,
      double decay,
      boolean decoupled) {
    this(learningRate, beta1, beta2, epsilon, decay, decoupled, AdamUpdate.Variant.PLAIN);
  }

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    AdamUpdate adam = new AdamUpdate(beta1, beta2, epsilon, variant, slice.length(), state);
    return new TransformState() {

      @Override
      public void update(float[] direction, Step step) {

        double size = learningRate * step.rateFactor();
        if (!decoupled) {
          slice.addWeights((float) decay, step.weights(), direction);
        }
        adam.apply(direction, size);
        if (decoupled) {
          slice.addWeights((float) (-size * decay), step.weights(), direction);
        }
      }

      @Override
      public Bundle save() {
        return adam.save();
      }
    };
  }

  @Override
  public boolean isAdaptive() {
    return true;
  }

  @Override
  public boolean takesSparseRows() {
    return variant.equals(AdamUpdate.Variant.PLAIN);
  }

  @Override
  public int moments() {
    return 2;
  }

  /** The bias correction goes by the run's steps and not the row's, as in PyTorch's SparseAdam. */
  @Override
  public RowUpdate lazily(long step, double rateFactor, int units) {
    double root = Math.sqrt(1 - Math.pow(beta2, step + 1.0));
    float scale = (float) (-learningRate * rateFactor * root / (1 - Math.pow(beta1, step + 1.0)));
    RowKernels.AdamStep constants =
        new RowKernels.AdamStep(
            (float) beta1,
            (float) beta2,
            scale,
            (float) (epsilon * root),
            decoupled ? 0 : (float) decay,
            decoupled ? (float) (1 - learningRate * rateFactor * decay) : 1);
    return (gradient, from, row, weights, moments) ->
        KERNELS.adam(constants, gradient, from, weights, moments, row, units, 0);
  }

  private static MethodEntry<Optimizer> entry(String name, String summary, boolean decoupled) {
    Option<Double> learningRate = LearningRate.option(name, 0.002, "the peak learning rate");
    Option<Double> beta1 = Option.number(name + ".beta1", 0.9, 0, 0.9999, "the mean's memory");
    Option<Double> beta2 =
        Option.number(name + ".beta2", 0.999, 0, 0.999999, "the mean square's memory");
    Option<Double> epsilon = Option.positive(name + ".epsilon", 1e-8, "added to the divisor");
    Option<Double> decay =
        Option.nonNegative(
            name + ".decay",
            decoupled ? 0.05 : 0,
            decoupled ? "the decay of weight matrices" : "the L2 penalty on weight matrices");
    Option<Double> damping =
        Option.number(
            name + ".damping",
            0,
            0,
            1,
            "above 0 it is DINAdam: the newest gradient's share in the step, beside the mean");
    Option<Boolean> amsgrad =
        Option.flag(
            name + ".amsgrad",
            false,
            "divide by the largest mean square so far; dimat's agents then mix only an estimate of"
                + " that");
    return new MethodEntry<>(
        name,
        summary,
        "",
        List.of(learningRate, beta1, beta2, epsilon, decay, damping, amsgrad),
        s ->
            new Adam(
                s.get(learningRate),
                s.get(beta1),
                s.get(beta2),
                s.get(epsilon),
                s.get(decay),
                decoupled,
                new AdamUpdate.Variant(s.get(damping), s.get(amsgrad))));
  }
}
