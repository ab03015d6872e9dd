package org.auxin.config;

import java.util.List;
import java.util.stream.Stream;

/** The flags and params that every kind of training has. */
public final class CommonFlags {
  public static final Flag<Integer> PARTITIONS =
      Flag.of(Option.integer("partitions", 0, 1, 100_000, "the number of workers"))
          .withDefault(0, "one for each core of the cluster");
  public static final Flag<Integer> ROUNDS =
      Flag.of(Option.integer("rounds", -1, 0, Integer.MAX_VALUE, "the most rounds to train"))
          .withDefault(-1, "the method's own number");
  public static final Flag<Long> SEED =
      Flag.of(Option.anyLong("seed", 1, "fixes every random choice"));
  public static final Flag<String> RUNNER =
      Flag.of(
          Option.word("runner", List.of("auto", "stages", "peers"), "how supersteps run on Spark"));
  public static final Flag<String> CHECKPOINT =
      Flag.of(
              Option.text(
                  "checkpoint",
                  "",
                  "a folder for checkpoints, on storage that all executors share"))
          .withParam("checkpointDir")
          .withLabel("DIR");
  public static final Flag<Boolean> RESUME =
      Flag.of(Option.flag("resume", false, "continue from the newest checkpoint, if there is one"));

  /** The command line has it as a part of {@code --overwrite}. */
  public static final Flag<Boolean> DISCARD_CHECKPOINTS =
      Flag.of(Option.flag("overwrite", false, "when not resuming, delete old checkpoints"))
          .withParam("discardCheckpoints");

  /** The fewest rows that a plan's trial can tell anything by. */
  public static final int MIN_TRIAL_ROWS = 200;

  public static final Flag<Integer> TRIAL_ROWS =
      Flag.of(
              Option.integer(
                  "trial-rows",
                  0,
                  MIN_TRIAL_ROWS,
                  Integer.MAX_VALUE,
                  "about the most rows in a trial"))
          .withDefault(0, "100000, or 5000 for a network");

  /** Those of any command that fits, even one that saves no model. */
  public static final List<Flag<?>> FITTING = List.of(PARTITIONS, ROUNDS, SEED, RUNNER);

  public static final List<Flag<?>> ALL =
      List.of(PARTITIONS, ROUNDS, SEED, RUNNER, CHECKPOINT, RESUME);

  private CommonFlags() {}

  /** Both lists, in order. */
  public static List<Flag<?>> join(List<Flag<?>> first, List<Flag<?>> second) {
    return Stream.concat(first.stream(), second.stream()).toList();
  }
}
