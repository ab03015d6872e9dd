package org.auxin.cli;

import org.auxin.error.UserException;
import org.auxin.ml.AuxinEstimator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of every command that fits estimators. */
abstract class FitCommand extends SparkCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      order = -2,
      description = "The training data: a file, folder or glob on any Hadoop path.")
  String input;

  @Option(
      names = "--validation",
      paramLabel = "PATH",
      order = 50,
      description =
          "Data to judge rounds by. Default: rows held out of the input; none for train network.")
  @Nullable String validation;

  @Option(
      names = "--partitions",
      paramLabel = "N",
      order = 51,
      description = "The number of workers. Default: one for each core of the cluster.")
  @Nullable Integer partitions;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      order = 52,
      description = "The most rounds to train. Default: the method's own number.")
  @Nullable Integer rounds;

  @Option(
      names = "--seed",
      paramLabel = "N",
      order = 53,
      description = "Fixes every random choice. Default: 1.")
  long seed = 1;

  @Option(
      names = "--runner",
      paramLabel = "NAME",
      order = 54,
      description = "auto (default), stages or peers.")
  String runner = "auto";

  @Mixin DataOptions data;

  <E extends AuxinEstimator<E, ?>> E configured(E estimator) {
    if (partitions != null) {
      estimator.setPartitions(atLeast(1, partitions, "--partitions"));
    }
    if (rounds != null) {
      estimator.setRounds(atLeast(0, rounds, "--rounds"));
    }
    return estimator
        .setSeed(seed)
        .setRunner(runner)
        .setOptions(data.methodOptions())
        .setVerbose(true);
  }

  static int atLeast(int least, int value, String flag) {
    if (value < least) {
      throw UserException.of("%s cannot be %d: it is %d or more.", flag, value, least);
    }
    return value;
  }
}
