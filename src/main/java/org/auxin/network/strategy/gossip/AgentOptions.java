package org.auxin.network.strategy.gossip;

import java.io.Serializable;
import java.util.List;
import org.auxin.config.Option;

/**
 * The options of agents, which {@link Gossip} and {@link Dimat} each offer under their own name.
 */
record AgentOptions(String strategy) implements Serializable {
  List<Option<?>> all() {
    return List.of(
        pretraining(),
        sample(),
        moments(),
        solvesOutput(),
        skewThreshold(),
        skewPace(),
        skewMemory(),
        track(),
        trackBudget(),
        trackSteps(),
        trackDirections());
  }

  Option<Integer> pretraining() {
    return Option.integer(
        strategy + ".pretrain",
        0,
        0,
        100_000,
        "further epochs that agents train alone before round 1");
  }

  Option<Integer> sample() {
    return Option.atLeast(
        strategy + ".sample",
        2048,
        1,
        "an agent's rows for matching, Gram matrices and its accuracy");
  }

  Option<String> moments() {
    return Option.word(
        strategy + ".moments",
        List.of("auto", "mixed", "own"),
        "merge the optimizer's state too; auto does unless a codec is saving bytes");
  }

  Option<Boolean> solvesOutput() {
    return Option.flag(
        strategy + ".solve-output",
        true,
        "after the final Gram-weighted merge, solve the output layer from summed statistics");
  }

  Option<Double> skewThreshold() {
    return Option.number(
        strategy + ".skew-from",
        0.25,
        0,
        1,
        "the label skew above which Gram-weighted agents take the squared loss; 1 for never");
  }

  Option<Double> skewPace() {
    return Option.positive(
        strategy + ".skew-pace", 0.1, "the share of each step that they then take");
  }

  Option<Double> skewMemory() {
    return Option.number(
        strategy + ".skew-memory",
        0.5,
        0,
        0.99,
        "the share that the last merge then has in what they send");
  }

  Option<String> track() {
    return Option.word(
        strategy + ".track",
        List.of("auto", "always", Tracking.NEVER),
        "average several times an epoch and track the mean gradient; auto does where labels are"
            + " skewed and the run is long enough");
  }

  Option<Double> trackBudget() {
    return Option.number(
        strategy + ".track-budget",
        0.08,
        0.0001,
        1,
        "what those exchanges may send, as a share of what sync would");
  }

  Option<Integer> trackSteps() {
    return Option.integer(
        strategy + ".track-steps",
        4,
        1,
        1_000_000,
        "the most steps between two of them; the batch grows to suit");
  }

  Option<Integer> trackDirections() {
    return Option.integer(
        strategy + ".track-whiten",
        64,
        0,
        1024,
        "the strongest directions of the inputs, which those steps damp");
  }
}
