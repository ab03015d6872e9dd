package org.auxin.network.rule.energy;

import static org.auxin.layer.Architecture.Kind.CONV;
import static org.auxin.layer.Architecture.Kind.DENSE;
import static org.auxin.layer.Architecture.Kind.POOL;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SplittableRandom;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Activation;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.network.Compatibility;
import org.auxin.network.GradientRule;
import org.auxin.network.Inference;
import org.auxin.network.Learner;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * Equilibrium propagation. The network is recurrent: each state follows {@code sigma(what comes up
 * + what comes down)} until it settles, and that is the prediction. The output is then nudged
 * towards the target, and each weight learns from how the product of the states at its ends
 * changes.
 *
 * @param innerRate 0 for one update after the nudge; otherwise the weights move by this rate after
 *     every nudged step, which is the continual form
 * @param ratio each layer's rate, as a share of the one below
 * @param decay pulls untied forward and backward weights together, by pulling both towards zero
 * @param angle in degrees, between the continual form's untied weights at the start
 */
public record Equilibrium(
    Physics physics,
    Nudging nudging,
    float beta,
    int nudgedSteps,
    float innerRate,
    float ratio,
    float decay,
    float angle)
    implements GradientRule {
  private static final float EXACT_BETA = 0.02f;

  /** Which nudged phases are compared. */
  public enum Nudging {
    /** +beta against -beta, whose bias is of second order. */
    SYMMETRIC,
    /** +beta against the free phase. */
    ONE_SIDED,
    /** As that, with the sign drawn for each batch. */
    RANDOM_SIGN
  }

  /**
   * The settings that prediction depends on.
   *
   * @param outputSettles whether the output is a state too, or else a linear readout
   * @param nudgeInside whether the nudge joins a unit's input, which gives the loss's true gradient
   *     in the limit, or its output, as in the papers' experiments
   */
  public record Physics(int freeSteps, boolean outputSettles, boolean untied, boolean nudgeInside)
      implements Serializable {}

  private static final Option<Boolean> UNTIED =
      Option.flag("ep.untied", false, "separate backward weights, aligned as by Kolen and Pollack");
  private static final Option<Double> DECAY =
      Option.number("ep.decay", 1e-4, 0, 1, "the decay that aligns untied weights");
  private static final Option<Double> INNER_RATE =
      Option.positive(
          "continual-ep.inner-rate", 0.002, "the weights' learning rate within the nudged phase");

  private static final Option<Boolean> VECTOR_FIELD =
      Option.flag(
          "continual-ep.vector-field",
          false,
          "separate backward weights, each learning from the change of the state that it feeds");
  private static final Option<Double> ANGLE =
      Option.number(
          "continual-ep.angle",
          0,
          0,
          180,
          "for vector-field, the degrees between the forward and backward weights at the start");

  public static final MethodEntry<Rule> ENTRY =
      entry(
          "ep",
          "a recurrent network settles, is nudged towards the target, and learns from the"
              + " difference",
          "Laborieux et al., Scaling Equilibrium Propagation to Deep ConvNets by Drastically"
              + " Reducing its Gradient Estimator Bias",
          List.of("symmetric", "one-sided", "random-sign"),
          List.of(UNTIED, DECAY));

  public static final MethodEntry<Rule> CONTINUAL =
      entry(
          "continual-ep",
          "as ep, with the weights changing at every step of the nudge",
          "Ernoult et al., Equilibrium Propagation with Continual Weight Updates",
          List.of("random-sign", "one-sided"),
          List.of(INNER_RATE, VECTOR_FIELD, ANGLE));

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    EquilibriumDynamics net = new EquilibriumDynamics(physics, network.blocks());
    return innerRate > 0
        ? new ContinualLearner(this, net, network)
        : new NudgedLearner(this, net, network.loss());
  }

  @Override
  public Optional<float[]> feedforwardWeights(Sequential blocks, float[] weights) {
    return Optional.empty();
  }

  @Override
  public Inference inference(Sequential blocks) {
    return new EquilibriumDynamics(physics, blocks)::free;
  }

  /** A faint symmetric nudge, run until it settles. With untied weights it is only a stand-in. */
  @Override
  public Optional<GradientRule> exact() {
    Physics inside = new Physics(physics.freeSteps, physics.outputSettles, physics.untied, true);
    return Optional.of(
        new Equilibrium(inside, Nudging.SYMMETRIC, EXACT_BETA, physics.freeSteps, 0, 1, 0, 0));
  }

  @Override
  public List<ParameterSpec> ownParameterSpecs(Sequential blocks) {
    return physics.untied
        ? backward(blocks).parameterSpecs("backward.", blocks.parameters())
        : List.of();
  }

  @Override
  public void initialise(Sequential blocks, float[] weights, SplittableRandom random) {
    if (physics.untied && innerRate > 0) {
      // Flipping a share p of the signs leaves a cosine of 1 - 2p.
      double flipped = (1 - Math.cos(Math.toRadians(angle))) / 2;
      for (int from = blocks.offset(1), to = blocks.parameters();
          from < blocks.parameters();
          from++, to++) {
        weights[to] = random.nextDouble() < flipped ? -weights[from] : weights[from];
      }
    } else if (physics.untied) {
      backward(blocks).initialise(weights, blocks.parameters(), random);
    }
  }

  @Override
  public Settings preferences() {
    return Settings.parse("network.activation=cutoff");
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (!List.of(Activation.CUTOFF, Activation.SIGMOID).contains(config.activation())) {
      return Optional.of(
          config.flag(MethodAxis.RULE) + " needs bounded states: cutoff or sigmoid units");
    }
    if (angle > 0 && !physics.untied) {
      return Optional.of(ANGLE.key() + " needs " + VECTOR_FIELD.key() + "=true");
    }
    return (innerRate > 0
            ? Compatibility.layers(
                config,
                "changes one matrix between each two layers of states while they settle",
                DENSE)
            : Compatibility.layers(
                config, "has an energy only for a plain chain of states", DENSE, CONV, POOL))
        .or(() -> Compatibility.noPreconditioner(config));
  }

  /** The sign of the first or only nudge of a step, the same on all partitions. */
  float firstBeta(long key) {
    return nudging == Nudging.RANDOM_SIGN && key < 0 ? -beta : beta;
  }

  /** The blocks that untied weights copy the shapes of: nothing goes down from the first. */
  private static Sequential backward(Sequential blocks) {
    return new Sequential(blocks.layers().subList(1, blocks.layers().size()));
  }

  private static MethodEntry<Rule> entry(
      String name, String summary, String paper, List<String> nudgings, List<Option<?>> own) {
    Option<String> nudging =
        Option.word(name + ".nudging", nudgings, "the phases that are compared");
    Option<Double> beta = Option.positive(name + ".beta", 0.5, "the nudge's strength");
    Option<Integer> free = Option.integer(name + ".free-steps", 12, 1, 100_000, "steps to settle");
    Option<Integer> nudged =
        Option.integer(
            name + ".nudged-steps", 4, 1, 100_000, "steps of a nudge; at least one for each layer");
    Option<String> place =
        Option.word(
            name + ".nudge", List.of("inside", "outside"), "where the nudge meets the activation");
    Option<Double> ratio =
        Option.positive(
            name + ".layer-ratio",
            1,
            "a layer's learning rate as a share of the one below, under sgd");
    List<Option<?>> options = new ArrayList<>(List.of(nudging, beta, free, nudged, place, ratio));
    options.addAll(own);
    return new MethodEntry<>(
        name,
        summary,
        paper,
        options,
        s -> {
          boolean outputSettles =
              s.get(NetworkOptions.LOSS).equals("squared")
                  && s.get(NetworkOptions.TASK).equals("classify");
          return new Equilibrium(
              new Physics(
                  s.get(free),
                  outputSettles,
                  s.get(own.contains(UNTIED) ? UNTIED : VECTOR_FIELD),
                  s.get(place).equals("inside")),
              Nudging.valueOf(s.get(nudging).replace('-', '_').toUpperCase(Locale.ROOT)),
              s.get(beta).floatValue(),
              s.get(nudged),
              own.contains(INNER_RATE) ? s.get(INNER_RATE).floatValue() : 0,
              s.get(ratio).floatValue(),
              s.get(DECAY).floatValue(),
              own.contains(ANGLE) ? s.get(ANGLE).floatValue() : 0);
        });
  }
}
