package org.auxin.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.input.files.Notes;
import org.auxin.report.TrainingReport;
import org.auxin.rounds.Progress;
import org.auxin.spark.SparkVersion;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * A command that needs Spark. submit/auxin first runs it in a plain JVM with {@code
 * -Dauxin.check=true}, so that help and mistakes in the arguments are answered at once.
 */
@Command(
    sortOptions = false,
    sortSynopsis = false,
    abbreviateSynopsis = true,
    requiredOptionMarker = '*')
abstract class SparkCommand implements Callable<Integer>, FlagValues.Source {
  private static final int NEEDS_SPARK = 75;

  /** Where jobs tell how they go. */
  static final Progress PROGRESS = new Progress(Notes::say);

  @Spec CommandSpec spec;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      order = 100,
      description = "Show this help.")
  boolean help;

  @Override
  public List<Flag<?>> flags() {
    return List.of();
  }

  /** The checked value of a declared flag, or else its param's default. */
  final <T> T value(Flag<T> flag) {
    return FlagValues.value(spec, flag);
  }

  /** Sets the stage's params from those of this command's declared flags that the user gave. */
  final <P extends Params> P withFlags(P stage) {
    return FlagValues.apply(spec, flags(), stage);
  }

  /** Refuses arguments that are wrong whatever the data. */
  void check() {}

  /** The flags that name what this command writes. Every other path is read. */
  List<String> outputFlags() {
    return List.of("--output");
  }

  abstract void run(SparkSession spark) throws IOException;

  @Override
  public final Integer call() throws IOException {
    SparkVersion.check();
    flags().forEach(this::value);
    check();
    if (Boolean.getBoolean("auxin.check")) {
      return NEEDS_SPARK;
    }
    SparkSession spark = Sessions.get(spec.qualifiedName());
    for (String flag : outputFlags()) {
      new CommandPaths(spark, new Storage(spark)).check(spec.commandLine().getParseResult(), flag);
    }
    run(spark);
    return 0;
  }

  /** For results. */
  final PrintWriter out() {
    return spec.commandLine().getOut();
  }

  /** For progress. */
  final PrintWriter err() {
    return spec.commandLine().getErr();
  }

  /** Where the report in a folder is, in the user's own spelling. */
  static String reportIn(String folder) {
    return folder + (folder.endsWith("/") ? "" : "/") + TrainingReport.FILE;
  }

  static void save(MLWriter writer, String folder, boolean overwrite) throws IOException {
    (overwrite ? writer.overwrite() : writer).save(folder);
  }
}
