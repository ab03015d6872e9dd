package org.auxin.network.rule.energy;

import static org.auxin.layer.Architecture.Kind.DENSE;

import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Activation;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.network.Compatibility;
import org.auxin.network.GradientRule;
import org.auxin.network.Inference;
import org.auxin.network.Learner;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * Lifted networks (Zach and Estellers). Activities z minimise {@code E = sum of gamma^k |z_k -
 * a_k|^2 / 2} within the activation's range, where a_k is what the layer below sends up (equation
 * 2). The free solution is the prediction; the clamped one has its output fixed at the target.
 *
 * <p>Standard training lowers the clamped energy (equation 6), which it can do by keeping every
 * unit in its linear range, so it learns little more than a linear model. Contrastive training
 * lowers the clamped energy less the free one (equation 9).
 */
public record Lifted(boolean contrastive, float gamma, int sweeps) implements GradientRule {
  public static final MethodEntry<Rule> STANDARD =
      entry(
          "lifted",
          "lowers the energy with the output clamped; the paper's baseline, which stays nearly linear",
          false);

  public static final MethodEntry<Rule> CONTRASTIVE =
      entry(
          "contrastive",
          "lowers the gap between the energies with the output clamped and free",
          true);

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    return new LiftedLearner(this, network.blocks(), network.loss());
  }

  @Override
  public Optional<float[]> feedforwardWeights(Sequential blocks, float[] weights) {
    return Optional.empty();
  }

  @Override
  public Inference inference(Sequential blocks) {
    return new LiftedLearner(this, blocks, PlainLoss.SQUARED)::predict;
  }

  /**
   * Larger weights shrink the contrast whatever the error. Adam follows that faint pull until the
   * sweeps no longer converge, and SGD does not.
   */
  @Override
  public Settings preferences() {
    Settings squared = Settings.parse("network.loss=squared");
    return contrastive ? squared.with("optimizer", "sgd") : squared;
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (!config.loss().isSquared()
        || !List.of(Activation.RELU, Activation.CUTOFF).contains(config.activation())) {
      return Optional.of(
          config.flag(MethodAxis.RULE) + " needs the squared loss, and relu or cutoff units");
    }
    return Compatibility.layers(
            config, "solves for each layer's states from the matrices on its two sides", DENSE)
        .or(() -> Compatibility.noPreconditioner(config));
  }

  private static MethodEntry<Rule> entry(String name, String summary, boolean contrastive) {
    Option<Double> gamma =
        Option.number(
            name + ".gamma", 0.125, 1e-4, 1, "the weight of feedback from the layer above");
    Option<Integer> sweeps =
        Option.integer(name + ".sweeps", 6, 1, 10_000, "updates of every unit in each phase");
    return new MethodEntry<>(
        name,
        summary,
        "Zach and Estellers, Contrastive Learning for Lifted Networks",
        List.of(gamma, sweeps),
        settings ->
            new Lifted(contrastive, settings.get(gamma).floatValue(), settings.get(sweeps)));
  }
}
