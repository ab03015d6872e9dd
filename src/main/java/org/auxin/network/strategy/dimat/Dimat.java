package org.auxin.network.strategy.dimat;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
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
 * DIMAT (Saadati et al., algorithms 1 to 3). In a round every agent trains on its own shard, sends
 * its network to its neighbours, and merges theirs with its own: {@code x_i = sum_j pi_ij P_ij
 * x_j}, where {@code pi} is the mixing matrix and {@code P_ij} puts j's units in i's order.
 *
 * @param topology one of {@link MixingMatrix#NAMES}, or the name of the file that {@code matrix} is
 *     from
 */
public record Dimat(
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
          "topology", "ring", "for dimat: ring, complete, torus, or a mixing matrix's file");

  /**
   * Whoever reads the topology's file puts its text here, so that executors and checkpoints have
   * it.
   */
  public static final Option<String> MATRIX = Option.text("mixing", "", "a user's mixing matrix");

  public static final Option<String> START =
      Option.word(
          "start", List.of("shared", "independent"), "for dimat: the agents' first weights");

  private static final Option<Integer> PRETRAINING =
      Option.integer(
          "dimat.pretrain", 0, 0, 100_000, "further epochs that agents train alone before round 1");
  private static final Option<Integer> SAMPLE =
      Option.atLeast(
          "dimat.sample", 2048, 1, "an agent's rows for matching, Gram matrices and its accuracy");
  private static final Option<String> MOMENTS =
      Option.word(
          "dimat.moments",
          List.of("auto", "mixed", "own"),
          "merge the optimizer's state too; auto does unless a codec is saving bytes");
  private static final Option<Boolean> REPAIR =
      Option.flag(
          "dimat.repair",
          true,
          "after matching and averaging, restore each unit's mean and deviation, unless labels are"
              + " skewed");
  private static final Option<Boolean> SOLVE =
      Option.flag(
          "dimat.solve-output",
          true,
          "after the final Gram-weighted merge, solve the output layer from summed statistics");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          "dimat",
          "agents train alone and merge with their neighbours: by Gram weighting (Jin et al.), or"
              + " with --merge activations by the paper's unit matching (Ainsworth et al.)",
          "Saadati et al., DIMAT: Decentralized Iterative Merging-And-Training for Deep Learning"
              + " Models",
          List.of(
              PRETRAINING,
              SAMPLE,
              MOMENTS,
              REPAIR,
              SOLVE,
              LabelSkew.THRESHOLD,
              LabelSkew.RATE_FACTOR,
              LabelSkew.MEMORY,
              Tracking.MODE,
              Tracking.BUDGET,
              Tracking.STEPS,
              Tracking.DIRECTIONS),
          s ->
              new Dimat(
                  s.get(TOPOLOGY),
                  s.get(MATRIX),
                  MergeMethod.of(s),
                  s.get(START).equals("independent"),
                  s.get(PRETRAINING),
                  s.get(SAMPLE),
                  s.get(MOMENTS),
                  s.get(REPAIR),
                  s.get(SOLVE),
                  LabelSkew.of(s),
                  Tracking.of(s)));

  /** The flags that mean something only to this strategy. */
  public static final List<Option<?>> FLAGS = List.of(TOPOLOGY, MergeMethod.OPTION, START);

  /** Rules out this strategy's flags in a configuration that would ignore them. */
  public static Optional<String> strayFlag(TrainingConfig config) {
    return FLAGS.stream()
        .filter(flag -> config.settings().has(flag) && !(config.strategy() instanceof Dimat))
        .map(flag -> "--" + flag.key() + " has a meaning only for --strategy dimat")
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
    boolean matches = merge == MergeMethod.ACTIVATIONS || merge == MergeMethod.WEIGHTS;
    if (tracking.isForced() && (independent || matches || pretraining > 0)) {
      throw new UserException(
          "dimat.track=always averages weights from a shared start. Leave it out, or leave out"
              + " --start, --merge and dimat.pretrain.");
    }
    return Optional.empty();
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    int agents = runner.partitions();
    MixingMatrix mixing =
        matrix.isEmpty()
            ? MixingMatrix.named(topology.toLowerCase(Locale.ROOT), agents)
            : MixingMatrix.parse(matrix, topology, agents);
    return new DimatDriver(this, plan, runner, mixing);
  }

  /**
   * Whether agents mix AMSGrad's estimate and no other state of the optimizer, as in algorithm 3.
   */
  boolean mixesEstimate(TrainingConfig config) {
    return config.optimizer() instanceof Adam adam
        && adam.variant().amsgrad()
        && !moments.equals("own");
  }

  /** The strategy of these settings, with plain averaging as its merge. */
  static Dimat averaging(Settings settings) {
    return (Dimat) ENTRY.create(settings.with(MergeMethod.OPTION.key(), "average"));
  }

  boolean solvesOutput(Network network) {
    return solvesOutput && merge == MergeMethod.GRAM && new OutputLayer(network).isSolvable();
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
