package org.auxin.network.strategy.gossip;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.layer.PlainLoss;
import org.auxin.math.RandomStreams;
import org.auxin.network.Network;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.merge.ActivationSample;
import org.auxin.network.merge.MergeMethod;
import org.auxin.network.merge.Merger;
import org.auxin.network.merge.MixingMatrix;
import org.auxin.network.merge.OutputLayer;
import org.auxin.network.optimizer.Adam;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Training with no centre. In a round every agent trains on its own shard, sends its network to its
 * neighbours, and merges theirs with its own: {@code x_i = sum_j pi_ij P_ij x_j}, where {@code pi}
 * is the mixing matrix and {@code P_ij} puts j's units in i's order. {@code --strategy gossip} also
 * weighs each layer by its inputs' Gram matrix, and turns to {@link Tracking} on skewed shards.
 * {@link Dimat} runs the same agents with unit matching.
 *
 * @param topology one of {@link MixingMatrix#NAMES}, or the name of the file that {@code matrix} is
 *     from
 */
public record Gossip(
    AgentOptions options,
    String topology,
    String matrix,
    MergeMethod merge,
    boolean independent,
    int pretraining,
    int sampleRows,
    String moments,
    boolean repairs,
    boolean solvesOutput,
    LabelSkew skewed,
    Tracking tracking)
    implements TrainingStrategy {
  public static final Option<String> TOPOLOGY =
      Option.text(
          "topology",
          "ring",
          "for gossip and dimat: ring, complete, torus, or a mixing matrix's file");

  /**
   * Whoever reads the topology's file puts its text here, so that executors and checkpoints have
   * it.
   */
  public static final Option<String> MATRIX = Option.text("mixing", "", "a user's mixing matrix");

  public static final Option<String> START =
      Option.word(
          "start",
          List.of("shared", "independent"),
          "for gossip and dimat: the agents' first weights");

  private static final AgentOptions OPTIONS = new AgentOptions("gossip");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          OPTIONS.strategy(),
          "agents train alone and merge with their neighbours by Gram weighting; on shards with"
              + " different classes they track the mean gradient",
          "Jin et al., Dataless Knowledge Fusion by Merging Weights of Language Models, for the merge",
          OPTIONS.all(),
          settings -> of(OPTIONS, settings, false));

  /** The flags that mean something only to these two strategies. */
  public static final List<Option<?>> FLAGS = List.of(TOPOLOGY, MergeMethod.OPTION, START);

  static Gossip of(AgentOptions options, Settings settings, boolean repairs) {
    return new Gossip(
        options,
        settings.get(TOPOLOGY),
        settings.get(MATRIX),
        MergeMethod.of(settings),
        settings.get(START).equals("independent"),
        settings.get(options.pretraining()),
        settings.get(options.sample()),
        settings.get(options.moments()),
        repairs,
        settings.get(options.solvesOutput()),
        new LabelSkew(
            settings.get(options.skewThreshold()),
            settings.get(options.skewPace()),
            settings.get(options.skewMemory())),
        new Tracking(
            settings.get(options.track()),
            settings.get(options.trackBudget()),
            settings.get(options.trackSteps()),
            settings.get(options.trackDirections())));
  }

  /** Rules out these flags in a configuration that would ignore them. */
  public static Optional<String> strayFlag(TrainingConfig config) {
    return FLAGS.stream()
        .filter(flag -> config.settings().has(flag) && !(config.strategy() instanceof Gossip))
        .map(flag -> "--" + flag.key() + " has a meaning only for --strategy dimat and gossip")
        .findFirst();
  }

  @Override
  public Settings preferences() {
    Settings defaults = Settings.DEFAULTS;
    for (Option<?> flag : FLAGS) {
      defaults = defaults.with(flag.key(), flag.defaultValue());
    }
    return defaults;
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    boolean matches = merge.matchesUnits();
    if (matches && options.equals(OPTIONS)) {
      return Optional.of(
          "--merge "
              + config.settings().get(MergeMethod.OPTION)
              + " matches units, which --strategy gossip does not");
    }
    if (tracking.isForced() && (independent || matches || pretraining > 0)) {
      throw UserException.of(
          "%s=always averages weights from a shared start. Leave it out, or leave out --start, --merge and %s.",
          options.track().key(), options.pretraining().key());
    }
    return Optional.empty();
  }

  @Override
  public boolean talksToNeighbours() {
    return true;
  }

  /** The Gram merge deals with skew itself, and says how. */
  @Override
  public boolean suffersFromSkew() {
    return merge != MergeMethod.GRAM;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    int agents = runner.partitions();
    MixingMatrix mixing =
        matrix.isEmpty()
            ? MixingMatrix.named(topology.toLowerCase(Locale.ROOT), agents)
            : MixingMatrix.parse(matrix, topology, agents);
    return new GossipDriver(this, plan, runner, mixing);
  }

  /**
   * Whether agents mix AMSGrad's estimate and no other state of the optimizer, as in algorithm 3.
   */
  boolean mixesEstimate(TrainingConfig config) {
    return config.optimizer() instanceof Adam adam
        && adam.variant().amsgrad()
        && !moments.equals("own");
  }

  /** The same agents, with plain averaging as their merge. */
  Gossip averaging() {
    return new Gossip(
        options,
        topology,
        matrix,
        MergeMethod.AVERAGE,
        independent,
        pretraining,
        sampleRows,
        moments,
        repairs,
        solvesOutput,
        skewed,
        tracking);
  }

  boolean solvesOutput(Network network) {
    return solvesOutput
        && merge == MergeMethod.GRAM
        && network.loss() instanceof PlainLoss
        && new OutputLayer(network).isSolvable();
  }

  /** A skewed shard tells little of a unit's spread, and repairs made on it blow the weights up. */
  Merger.Plan plan(TrainingPlan plan, boolean skewed) {
    return new Merger.Plan(plan.network(), merge, independent, repairs && !skewed);
  }

  ActivationSample sample(TrainingPlan plan, RowBlock rows, int agent, long step) {
    return new ActivationSample(
        rows, plan.scaling(), sampleRows, RandomStreams.of(plan.seed(), "merge", agent, step));
  }

  /** Agent 0 starts as a shared start would. */
  float[] initialWeights(TrainingPlan plan, int agent) {
    return plan.network()
        .initialWeights(
            independent && agent > 0 ? RandomStreams.mix(plan.seed(), agent) : plan.seed());
  }
}
