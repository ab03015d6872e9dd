package org.auxin.cli;

import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.apache.hadoop.fs.FSError;
import org.auxin.config.Caller;
import org.auxin.error.UserException;
import org.auxin.spark.Failures;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The job's entry point. It exits with 0, with 2 for the user's mistake, and otherwise with 1. */
@Command(
    name = "auxin",
    customSynopsis = "auxin [--master URL] [spark-submit options] COMMAND [options]",
    description =
        "Finds nearest neighbours, and learns from tables, text and graphs, on Apache Spark.",
    footer = "%nStart with 'auxin demo'. 'auxin COMMAND --help' describes a command.",
    modelTransformer = FlagValues.Installer.class,
    subcommands = {
      DemoCommand.class,
      KnnCommand.class,
      IndexCommand.class,
      DedupCommand.class,
      ClusterCommand.class,
      Main.Train.class,
      CompareCommand.class,
      PredictCommand.class,
      EncodeCommand.class,
      SearchCommand.class,
      EvaluateCommand.class,
      MergeCommand.class,
      SplitCommand.class,
      ExportCommand.class,
      ImportCommand.class,
      InspectCommand.class,
      MethodsCommand.class,
      DoctorCommand.class,
      PlanCommand.class,
    })
public final class Main {
  static final int USER_MISTAKE = 2;

  @Mixin HelpFlags help;

  private Main() {}

  /** Groups the kinds of training. */
  @Command(
      name = "train",
      description = "Train a model.",
      footer = "%nExample: auxin train network --input table.csv --label churn --model churn",
      subcommands = {
        TrainNetworkCommand.class,
        TrainGraphCommand.class,
        TrainCovarianceCommand.class,
        TrainHashCommand.class
      })
  static final class Train {
    @Mixin HelpFlags help;
  }

  public static void main(String[] arguments) {
    // Picocli would otherwise search all of Spark's jars for Groovy and load types that no flag
    // has.
    System.setProperty("picocli.disable.closures", "true");
    System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
    int status;
    try {
      status =
          run(
              arguments,
              new PrintWriter(System.out, true, StandardCharsets.UTF_8),
              new PrintWriter(System.err, true, StandardCharsets.UTF_8));
    } finally {
      Sessions.stopOwn();
    }
    // YARN's cluster mode takes any System.exit for a failure.
    if (status != 0) {
      System.exit(status);
    }
  }

  /** Runs a command in the current SparkSession, or in a new one, and returns the exit code. */
  public static int run(String[] arguments, PrintWriter out, PrintWriter err) {
    CommandLine commands =
        new CommandLine(new Main())
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setOverwrittenOptionsAllowed(true)
            .setInterpolateVariables(false)
            .setUsageHelpWidth(100)
            .setParameterExceptionHandler((mistake, given) -> reportUsage(mistake, err))
            .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, err));
    HelpPages.arrange(commands);
    try {
      String[] expanded =
          ConfigFile.expand(arguments.length == 0 ? new String[] {"--help"} : arguments);
      return Caller.asCommandLine(() -> commands.execute(expanded));
    } catch (UserException | OutOfMemoryError | FSError failure) {
      return report(failure, err);
    } finally {
      out.flush();
      err.flush();
    }
  }

  private static int reportUsage(ParameterException mistake, PrintWriter err) {
    String hint = "";
    if (mistake instanceof UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      hint = " Did you mean " + unknown.getSuggestions().get(0) + "?";
    }
    String command = mistake.getCommandLine().getCommandSpec().qualifiedName();
    err.println("auxin: " + mistake.getMessage() + "." + hint + " See '" + command + " --help'.");
    return USER_MISTAKE;
  }

  private static int report(Throwable failure, PrintWriter err) {
    Optional<UserException> mistake = Failures.mistake(failure);
    if (mistake.isPresent()) {
      err.println("auxin: " + mistake.get().getMessage());
      return USER_MISTAKE;
    }
    failure.printStackTrace(err);
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      // A barrier stage keeps only the text of its tasks' failures.
      if (cause instanceof OutOfMemoryError
          || String.valueOf(cause.getMessage()).contains(OutOfMemoryError.class.getName())) {
        err.println(
            "auxin: Out of memory. Raise --driver-memory or --executor-memory (before the command),"
                + " or use more --partitions.");
        break;
      }
    }
    Optional.ofNullable(System.getenv("AUXIN_LOG"))
        .ifPresent(log -> err.println("auxin: The job failed. Spark's log is in " + log + "."));
    return 1;
  }
}
