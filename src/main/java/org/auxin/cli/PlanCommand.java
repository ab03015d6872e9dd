package org.auxin.cli;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.train.HashFlags;
import org.auxin.hashing.train.Workload;
import org.auxin.ml.AuxinEstimator;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.rounds.RingShape;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.Failures;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SuperstepCost;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;

/** {@code auxin plan}: any {@code train hash} command line, timed and not carried out. */
@Command(
    name = "plan",
    description = "Predict the time of 'train hash', or of another job, on 1 to 1,024 workers.",
    subcommands = {PlanNetworkCommand.class, PlanGraphCommand.class, PlanKnnCommand.class},
    footer = "%nExample: auxin plan --input base.fvecs --bits 64",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanCommand extends TrainHashCommand {
  private static final int TRIAL_ROUNDS = 4;
  static final int MIN_ROWS = 200;

  @Option(
      names = "--trial-rows",
      paramLabel = "N",
      description = "The most rows in a trial, which must fit on one worker. Default: 100000.")
  int trialRows = 100_000;

  /** Accepts the flags about output, so that a training command can be pasted, but hides them. */
  static final class WritesNothing implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      for (String name :
          List.of("--model", "--output", "--checkpoint", "--resume", "--overwrite")) {
        OptionSpec flag = command.findOption(name);
        if (flag != null) {
          command.remove(flag).addOption(flag.toBuilder().required(false).hidden(true).build());
        }
      }
      if (!command.subcommands().isEmpty()) {
        // Picocli would ask for it even before a subcommand, which has its own.
        OptionSpec input = command.findOption("--input");
        command.remove(input).addOption(input.toBuilder().required(false).build());
      }
      return command;
    }
  }

  @Override
  void check() {
    if (!spec.commandLine().getParseResult().hasMatchedOption("--input")) {
      throw new UserException(
          "Give --input to plan 'train hash', or name another job: 'plan network', 'plan graph' or 'plan knn'.");
    }
    super.check();
    atLeast(MIN_ROWS, trialRows, "--trial-rows");
    FlagValues.given(spec, CommonFlags.ROUNDS).ifPresent(rounds -> atLeast(1, rounds, "--rounds"));
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Dataset<Row> vectors = vectors(spark);
    Optional<Dataset<Row>> queries = validation(spark, vectors);
    long rows = Failures.unwrapped(vectors::count);
    Dataset<Row> sample = vectors.limit(trialRows).cache();
    try {
      plan(spark, rows, sample, queries).print(out());
    } finally {
      sample.unpersist();
    }
  }

  private PlanReport plan(
      SparkSession spark, long rows, Dataset<Row> sample, Optional<Dataset<Row>> queries) {
    int count = (int) Math.min(rows, trialRows);
    err().printf(Locale.ROOT, "Warming up on %,d rows.%n", count);
    HashModel first = fit(brief(1), sample, queries);
    Workload workload =
        Workload.of(
            new Settings(first.settings()),
            Settings.parse(estimator().getOptions()),
            rows,
            first.numFeatures());
    RingShape ring = workload.ring();
    int bits = ring.submodels();

    RoundTiming fewerRows =
        trial(workload, 1, bits, sample, Math.max(count / 4, Math.min(count, MIN_ROWS)), queries);
    RoundTiming alone = trial(workload, 1, bits, sample, count, queries);
    // A model to continue from fixes the bits.
    RoundTiming otherBits =
        value(HashFlags.CONTINUE_FROM).isEmpty() && ring.laps() > 0
            ? trial(workload, 1, bits >= 24 ? 8 : 32, sample, count, queries)
            : alone;
    SortedMap<Integer, Double> measured = new TreeMap<>(Map.of(1, alone.seconds()));
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    int cores = Math.min(context.defaultParallelism(), PlanReport.MAX_WORKERS);
    for (int workers = 2; workers < 2 * cores; workers *= 2) {
      int used = Math.min(workers, cores);
      measured.put(used, trial(workload, used, bits, sample, count, queries).seconds());
    }

    err().println("Timing Spark's empty supersteps.");
    SpeedUp.Overhead overhead =
        SuperstepCost.measure(context, value(CommonFlags.RUNNER).equals(PeerTransport.NAME));
    return new PlanReport(
        new SpeedUp(
            Math.min(rows, workload.maxRows()),
            ring,
            alone.work(ring.laps(), fewerRows, otherBits),
            overhead),
        FlagValues.given(spec, CommonFlags.ROUNDS).orElse(workload.rounds()),
        FlagValues.given(spec, CommonFlags.PARTITIONS).orElse(cores),
        count,
        measured);
  }

  private RoundTiming trial(
      Workload workload,
      int workers,
      int length,
      Dataset<Row> sample,
      int rows,
      Optional<Dataset<Row>> queries) {
    err()
        .printf(
            Locale.ROOT,
            "Trial: %,d rows, %d bits, %s.%n",
            rows,
            length,
            PlanReport.workers(workers));
    HashEstimator estimator = brief(workers).setBits(length);
    workload.options().asMap().forEach(estimator::setOption);
    if (length != estimator().getBits() && value(HashFlags.CONTINUE_FROM).isEmpty()) {
      // This trial times only the ring, and its codes may be too long to enumerate.
      estimator.setOptions(
          Stream.concat(Arrays.stream(estimator.getOptions()), Stream.of("parmac.z-step=sweeps"))
              .toArray(String[]::new));
    }
    return RoundTiming.of(rows, length, fit(estimator, sample.limit(rows), queries).metricsJson());
  }

  private HashEstimator brief(int workers) {
    HashEstimator estimator = estimator();
    brief(estimator, workers, TRIAL_ROUNDS);
    // The plan is for a cluster, where the default is stages.
    return estimator.getRunner().equals("auto") ? estimator.setRunner("stages") : estimator;
  }

  /** Makes an estimator run a few rounds in silence, and write nothing. */
  static void brief(AuxinEstimator<?, ?> estimator, int workers, int rounds) {
    estimator
        .setPartitions(workers)
        .setRounds(rounds)
        .setCheckpointDir("")
        .setResume(false)
        .setVerbose(false);
  }
}
