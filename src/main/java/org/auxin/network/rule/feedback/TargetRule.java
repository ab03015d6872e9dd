package org.auxin.network.rule.feedback;

import static org.auxin.layer.Architecture.Kind.CONV;
import static org.auxin.layer.Architecture.Kind.DENSE;
import static org.auxin.layer.Architecture.Kind.POOL;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.network.Compatibility;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;

/**
 * Difference target propagation. The output's target is a step down the loss, each block's target
 * is {@code t = h + g(target above) - g(activity above)}, and each block moves towards its own
 * target. The variants differ in the feedback maps g and in what those learn; {@link TargetLearner}
 * runs them all.
 *
 * @param width of the fixed random layer that {@link Maps#RANDOM_HIDDEN} shares
 * @param step how far the output's target lies from the output, in units of the error
 * @param noise the deviation of the noise that the maps learn from
 * @param fits the maps' steps in each batch
 * @param headStart the share of the run in which only the maps learn
 */
public record TargetRule(
    Maps maps,
    Fit fit,
    int width,
    float step,
    float noise,
    double learningRate,
    double decay,
    int fits,
    double headStart)
    implements GradientRule {
  private static final String MEULEMANS =
      "Meulemans et al., A Theoretical Framework for Target Propagation";

  /** The feedback maps. */
  public enum Maps {
    /** {@code tanh(Q u + c)} from the block above. */
    CHAINED,
    /** {@code Q u + c} from the outputs. */
    LINEAR,
    /** {@code tanh(Q tanh(R u) + c)} from the outputs, with R fixed. */
    RANDOM_HIDDEN,
    /** The block above as a {@link TransposedBlock}. */
    MIRRORS
  }

  /** A map's objective. */
  public enum Fit {
    /** To undo the block above: {@code |g(f(h + e)) - (h + e)|^2}. */
    RECONSTRUCTION,
    /** To bring back noise that has gone up to the outputs, which tends to a pseudo-inverse. */
    DIFFERENCE,
    /** To have the transposed Jacobian of the block above. */
    TRANSPOSE
  }

  private static final Option<String> LOSS =
      Option.word(
          "dtp.loss",
          List.of("plain", "drl"),
          "what feedback learns: to undo one block, or the difference reconstruction loss");
  private static final Option<String> FEEDBACK =
      Option.word(
          "ddtp.feedback",
          List.of("linear", "rhl"),
          "straight from the outputs, or through a random hidden layer");
  private static final Option<Integer> WIDTH =
      Option.integer("ddtp.width", 256, 1, 65_536, "units in that random layer");

  public static final MethodEntry<Rule> DTP =
      entry(
          "dtp",
          "targets pass down through learned inverses of the blocks",
          MEULEMANS,
          List.of(LOSS),
          0.5,
          0.001,
          s -> Maps.CHAINED,
          s -> s.get(LOSS).equals("drl") ? Fit.DIFFERENCE : Fit.RECONSTRUCTION);

  public static final MethodEntry<Rule> DDTP =
      entry(
          "ddtp",
          "each block's target comes straight from the outputs, by a learned pseudo-inverse",
          MEULEMANS,
          List.of(FEEDBACK, WIDTH),
          0.1,
          0.001,
          s -> s.get(FEEDBACK).equals("rhl") ? Maps.RANDOM_HIDDEN : Maps.LINEAR,
          s -> Fit.DIFFERENCE);

  public static final MethodEntry<Rule> SCALED_DTP =
      entry(
          "scaled-dtp",
          "targets pass down through maps that learn each block's transposed Jacobian",
          "Ernoult et al., Towards Scaling Difference Target Propagation by Learning Backprop Targets",
          List.of(),
          0.1,
          0.003,
          s -> Maps.MIRRORS,
          s -> Fit.TRANSPOSE);

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    return new TargetLearner(this, network, seed, state);
  }

  /** A target is only reachable where the activation has a slope. */
  @Override
  public Settings preferences() {
    return Settings.parse("network.activation=tanh");
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return maps == Maps.CHAINED
        ? Compatibility.layers(config, "learns a dense inverse of each layer", DENSE)
        : Compatibility.layers(
            config, "gives a target to each layer of a plain chain, row by row", DENSE, CONV, POOL);
  }

  private static MethodEntry<Rule> entry(
      String name,
      String summary,
      String paper,
      List<Option<?>> own,
      double defaultStep,
      double defaultRate,
      Function<Settings, Maps> maps,
      Function<Settings, Fit> fit) {
    Option<Double> step =
        Option.positive(
            name + ".step", defaultStep, "the output target's distance, as a share of the error");
    Option<Double> noise =
        Option.positive(
            name + ".noise", 0.1, "the deviation of the noise that feedback learns from");
    Option<Double> learningRate =
        Option.positive(
            name + ".feedback-rate", defaultRate, "Adam's learning rate for the feedback");
    Option<Double> decay =
        Option.nonNegative(name + ".feedback-decay", 0, "the L2 penalty on the feedback");
    Option<Integer> fits =
        Option.integer(name + ".feedback-steps", 1, 0, 1000, "the feedback's steps in each batch");
    Option<Double> headStart =
        Option.number(
            name + ".head-start",
            0.02,
            0,
            0.9,
            "the share of the run in which only the feedback learns");
    List<Option<?>> options = new ArrayList<>(own);
    options.addAll(List.of(step, noise, learningRate, decay, fits, headStart));
    return new MethodEntry<>(
        name,
        summary,
        paper,
        options,
        s ->
            new TargetRule(
                maps.apply(s),
                fit.apply(s),
                s.get(WIDTH),
                s.get(step).floatValue(),
                s.get(noise).floatValue(),
                s.get(learningRate),
                s.get(decay),
                s.get(fits),
                s.get(headStart)));
  }
}
