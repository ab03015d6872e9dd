package org.auxin.cli;

import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.job.FitContext;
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
      order = -1,
      description =
          "Data to judge rounds by. Default: rows held out of the input; for train network, only of tables.")
  @Nullable String validation;

  @Mixin DataOptions data;

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.FITTING;
  }

  <E extends AuxinEstimator<E, ?>> E configured(E estimator) {
    return withFlags(estimator).setOptions(data.methodOptions().pairs()).setVerbose(true);
  }

  /** The declared flags that the user gave, and the methods' options. */
  final Arguments arguments() {
    return new Arguments(FlagValues.all(spec), data.methodOptions());
  }

  /**
   * Whether this resumes a run from before an option, which can go on only with the features that
   * it began with.
   */
  final boolean resumesRunWithout(SparkSession spark, org.auxin.config.Option<?> option) {
    return new FitContext(spark, arguments(), PROGRESS).resumesRunWithout(option);
  }
}
