package org.auxin.network.merge;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.catalogue.Settings;
import org.auxin.math.RandomStreams;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.Recipe;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;

/**
 * DIMAT (Saadati et al., algorithms 1 to 3). In a round every agent trains on its own shard, sends
 * its network to its neighbours, and merges theirs with its own: {@code x_i = sum_j pi_ij P_ij
 * x_j}, where {@code pi} is the mixing matrix and {@code P_ij} puts j's units in i's order.
 *
 * @param topology one of {@link Mixing#NAMES}, or the name of the file that {@code matrix} is from
 */
public record Dimat(
    String topology,
    String matrix,
    Merge merge,
    boolean independent,
    int pretraining,
    int sampleRows,
    String moments,
    boolean repairs,
    boolean solvesOutput,
    Skew skewed)
    implements Conductor {
  public static final Option<String> TOPOLOGY =
      Option.text("topology", "ring", "who are neighbours");

  /**
   * Whoever reads the topology's file puts its text here, so that executors and checkpoints have
   * it.
   */
  public static final Option<String> MATRIX = Option.text("mixing", "", "a user's mixing matrix");

  public static final Option<String> START =
      Option.word("start", List.of("shared", "independent"), "the agents' first weights");

  private static final Option<Integer> PRETRAINING =
      Option.integer(
          "dimat.pretrain", 0, 0, 100_000, "further epochs that agents train alone before round 1");
  private static final Option<Integer> SAMPLE =
      Option.integer(
          "dimat.sample",
          2048,
          1,
          Integer.MAX_VALUE,
          "an agent's rows for matching, Gram matrices and its accuracy");
  private static final Option<String> MOMENTS =
      Option.word(
          "dimat.moments",
          List.of("auto", "mixed", "own"),
          "merge the optimizer's state too; auto does unless a codec is saving bytes");
  private static final Option<Boolean> REPAIR =
      Option.flag(
          "dimat.repair",
          true,
          "after matching and averaging, restore each unit's mean and deviation, unless labels are skewed");
  private static final Option<Boolean> SOLVE =
      Option.flag(
          "dimat.solve-output",
          true,
          "after the final Gram-weighted merge, solve the output layer from summed statistics");

  public static final Entry<Conductor> ENTRY =
      new Entry<>(
          "dimat",
          "agents train alone and merge with their neighbours; see --topology, --merge and --start",
          "Saadati et al., DIMAT: Decentralized Iterative Merging-And-Training for Deep Learning Models",
          List.of(
              PRETRAINING, SAMPLE, MOMENTS, REPAIR, SOLVE, Skew.THRESHOLD, Skew.PACE, Skew.MEMORY),
          s ->
              new Dimat(
                  s.get(TOPOLOGY),
                  s.get(MATRIX),
                  Merge.of(s),
                  s.get(START).equals("independent"),
                  s.get(PRETRAINING),
                  s.get(SAMPLE),
                  s.get(MOMENTS),
                  s.get(REPAIR),
                  s.get(SOLVE),
                  Skew.of(s)));

  private static final List<Option<String>> FLAGS = List.of(TOPOLOGY, Merge.OPTION, START);

  /** Objects to this strategy's flags in a recipe that would ignore them. */
  public static Optional<String> strayFlag(Recipe recipe) {
    return FLAGS.stream()
        .filter(flag -> recipe.settings().has(flag) && !(recipe.conductor() instanceof Dimat))
        .map(flag -> "--" + flag.key() + " has a meaning only for --strategy dimat")
        .findFirst();
  }

  @Override
  public Settings preferences() {
    Settings defaults = Settings.DEFAULTS;
    for (Option<String> flag : FLAGS) {
      defaults = defaults.with(flag.key(), flag.defaultValue());
    }
    return defaults;
  }

  @Override
  public Training conduct(Job job, Runner<Shard> runner) {
    int agents = runner.partitions();
    Mixing mixing =
        matrix.isEmpty()
            ? Mixing.named(topology.toLowerCase(Locale.ROOT), agents)
            : Mixing.parse(matrix, topology, agents);
    return new Gossiping(this, job, runner, mixing);
  }

  boolean solvesOutput(Network network) {
    return solvesOutput && merge == Merge.GRAM && new OutputLayer(network).isSolvable();
  }

  /** A skewed shard tells little of a unit's spread, and repairs made on it blow the weights up. */
  Merger.Plan plan(Job job, boolean skewed) {
    return new Merger.Plan(job.network(), merge, independent, repairs && !skewed);
  }

  Sample sample(Job job, RowBlock rows, int agent, long step) {
    return new Sample(
        rows, job.scaling(), sampleRows, RandomStreams.of(job.seed(), "merge", agent, step));
  }

  /** Agent 0 starts as a shared start would. */
  float[] initialWeights(Job job, int agent) {
    return job.network()
        .initialWeights(
            independent && agent > 0 ? RandomStreams.mix(job.seed(), agent) : job.seed());
  }
}
