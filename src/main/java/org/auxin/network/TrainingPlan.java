package org.auxin.network;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;

/**
 * All that the partitions need to know about a run. Steps are counted from 0 over the whole run,
 * and divided evenly among its rounds.
 *
 * @param counts the training rows of each partition
 * @param batch the rows of a step, over all partitions
 */
public record TrainingPlan(
    TrainingConfig config,
    Network network,
    Scaling scaling,
    long[] counts,
    int batch,
    int epochs,
    int rounds,
    int stepsPerEpoch)
    implements Serializable {
  private static final int DEFAULT_BATCH = 128;

  /** The default batch grows so that no partition gets fewer rows of it. */
  public static final int MIN_ROWS_PER_PARTITION = 16;

  private static final int DEFAULT_EPOCHS = 10;

  /** Small data sets get more epochs, up to a limit, until they have had this many steps. */
  private static final int MIN_STEPS = 1500;

  private static final int MAX_EPOCHS = 100;
  private static final int MIN_SHORTENED_STEPS = 150;

  /** A plan whose epoch takes as many steps as its rows make batches. */
  public TrainingPlan(
      TrainingConfig config,
      Network network,
      Scaling scaling,
      long[] counts,
      int batch,
      int epochs,
      int rounds) {
    this(
        config,
        network,
        scaling,
        counts,
        batch,
        epochs,
        rounds,
        Math.toIntExact(divideUp(Arrays.stream(counts).sum(), batch)));
  }

  /** Fills in the batch, epochs and rounds that the user left open. */
  public static TrainingPlan plan(
      TrainingConfig config, Network network, Scaling scaling, long[] counts) {
    Settings settings = config.settings();
    long rows = Arrays.stream(counts).sum();
    int fallback = Math.max(DEFAULT_BATCH, MIN_ROWS_PER_PARTITION * counts.length);
    int batch =
        given(settings, NetworkOptions.BATCH)
            .orElse(config.strategy().defaultBatch(fallback, rows, config));
    long steps = divideUp(rows, batch);
    int enough = (int) Math.min(MAX_EPOCHS, Math.max(DEFAULT_EPOCHS, divideUp(MIN_STEPS, steps)));
    Optional<Integer> rounds = given(settings, NetworkOptions.ROUNDS);
    int epochs =
        given(settings, NetworkOptions.EPOCHS)
            .or(() -> rounds)
            .orElse(config.strategy().defaultEpochs(enough, steps));
    int planned = rounds.orElse(config.strategy().defaultRounds(epochs));
    return new TrainingPlan(
        config, network, scaling, counts, batch, epochs, (int) Math.min(planned, steps * epochs));
  }

  public long seed() {
    return config.seed();
  }

  public long rows() {
    return Arrays.stream(counts).sum();
  }

  /** The same steps for a member of an ensemble, which has a start, a seed and rows of its own. */
  public TrainingPlan forMember(Network start, long seed, long[] ownCounts) {
    return new TrainingPlan(
        config.with("seed", seed), start, scaling, ownCounts, batch, epochs, rounds, stepsPerEpoch);
  }

  public long steps() {
    return (long) stepsPerEpoch() * epochs;
  }

  /** The share of the run that comes before a step. */
  public double progress(long step) {
    return (double) step / (double) steps();
  }

  /** The first step of a round, which is numbered from 1. */
  public long firstStep(int round) {
    return steps() * (round - 1) / rounds;
  }

  public int stepsIn(int round) {
    return Math.toIntExact(firstStep(round + 1) - firstStep(round));
  }

  private static Optional<Integer> given(Settings settings, Option<Integer> option) {
    return Optional.of(settings.get(option)).filter(value -> value > 0);
  }

  private static long divideUp(long a, long b) {
    return (a + b - 1) / b;
  }

  /** Refuses an input without rows. */
  public static void requireRows(long rows) {
    if (rows == 0) {
      throw new UserException("The input has no rows to train on. Check the file and any filter.");
    }
  }

  /**
   * The same plan with a share of its epochs and rounds. It keeps enough steps to learn something.
   */
  public TrainingPlan shortened(double share) {
    long least = Math.max(Math.min(2, epochs / 4), divideUp(MIN_SHORTENED_STEPS, stepsPerEpoch));
    int fewer = (int) Math.min(epochs, Math.max(least, (long) (epochs * share)));
    return new TrainingPlan(
        config,
        network,
        scaling,
        counts,
        batch,
        fewer,
        Math.max(1, (int) ((long) rounds * fewer / epochs)),
        stepsPerEpoch);
  }
}
