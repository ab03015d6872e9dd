package org.auxin.network.rule.local;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.math.Matrix;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * Block-local learning (Kappel et al.). Each inner module is pulled towards a target made from the
 * label, as {@link ClassTargets} describes; the last one trains on the network's own loss.
 */
public final class BlockLocal extends LocalRule {

  private static final Option<Integer> MODULES =
      Option.atLeast(
          "block-local.modules",
          4,
          1,
          "the most modules; a pipeline is best balanced by a multiple of its stages");
  private static final Option<Double> TARGET =
      weight("target", 0.7, "the pull towards the class mean");
  private static final Option<Double> PREDICTION =
      weight("prediction", 1, "the local classifier's loss");
  private static final Option<Double> CORRELATION =
      weight("correlation", 0.7, "the correlation between channels");
  private static final Option<Double> ENTROPY =
      weight("entropy", 0, "the loss on a noisy input, which costs a second pass");
  private static final Option<Double> NOISE =
      Option.positive("block-local.noise", 0.013, "that noise's standard deviation");
  private static final Option<Double> MEAN_RATE =
      Option.number("block-local.mean-step", 0.9, 0, 1, "how far a batch moves the class means");
  private static final Option<Boolean> BOOTSTRAP =
      Option.flag(
          "block-local.bootstrap",
          false,
          "hand on the posterior, which knows the label, for a growing share of each batch");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "block-local",
          "each module is pulled towards the mean of its outputs for the row's class",
          "Kappel et al., Block-local learning with probabilistic latent representations",
          List.of(MODULES, TARGET, PREDICTION, CORRELATION, ENTROPY, NOISE, MEAN_RATE, BOOTSTRAP),
          BlockLocal::new);

  private final int modules;
  private final Terms terms;

  /** The weights of an inner module's losses, and its other settings. */
  record Terms(
      float target,
      float prediction,
      float correlation,
      float entropy,
      float noise,
      float meanStep,
      boolean bootstrap)
      implements Serializable {}

  private BlockLocal(Settings settings) {
    modules = settings.get(MODULES);
    terms =
        new Terms(
            settings.get(TARGET).floatValue(),
            settings.get(PREDICTION).floatValue(),
            settings.get(CORRELATION).floatValue(),
            settings.get(ENTROPY).floatValue(),
            settings.get(NOISE).floatValue(),
            settings.get(MEAN_RATE).floatValue(),
            settings.get(BOOTSTRAP));
  }

  @Override
  public Modules modules(Sequential blocks) {
    return Modules.balanced(blocks, modules);
  }

  @Override
  LocalLoss lossOf(Module module, Bundle state) {
    if (!module.isLast()) {
      return new ClassTargets(module, terms, state);
    }
    return (weights, input, batch, gradient) -> {
      Matrix output = module.forward(weights, input, batch.pass());
      module.backward(weights, module.judge(weights, output, batch, 1, gradient), 0, gradient);
      return output;
    };
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.isRegression()
        ? Optional.of("--rule block-local makes its targets from classes, so it cannot regress")
        : Compatibility.loss(
                config, MethodAxis.RULE, config.loss() instanceof PlainLoss, "one label")
            .or(() -> super.incompatibility(config));
  }

  private static Option<Double> weight(String name, double value, String of) {
    return Option.nonNegative("block-local." + name, value, "the weight of " + of);
  }
}
