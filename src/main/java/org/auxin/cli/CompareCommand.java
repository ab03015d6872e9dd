package org.auxin.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.error.DivergenceException;
import org.auxin.error.UserException;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkModel;
import org.auxin.network.NetworkOptions;
import org.auxin.report.ComparisonResult;
import org.auxin.report.DataSummary;
import org.auxin.spark.Failures;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.storage.Output;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin compare}. */
@Command(
    name = "compare",
    description =
        "Train one network by several methods, and compare their quality, time and bytes.",
    footer =
        "%nExample: auxin compare --input t.csv --output out --methods adam,local-sgd+sgd+sgd.rate=0.1")
final class CompareCommand extends FitCommand {
  private static final String DEFAULT_METHODS = "adam,sgd,local-sgd,dimat,dithered,evolved";
  private static final double HELD_OUT = 0.2;
  private static final double WARM_UP_ROWS = 10_000;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "DIR",
      order = -2,
      description = "The folder for the table, as CSV and JSON, and the report.")
  String output;

  @Option(
      names = "--methods",
      paramLabel = "LIST",
      order = 0,
      description =
          "Any names from 'auxin methods', between commas. A + joins names and KEY=VALUE settings"
              + " into one method. The flags below hold where a method says nothing else. Default: "
              + DEFAULT_METHODS
              + ".")
  String methods = DEFAULT_METHODS;

  @Option(names = "--overwrite", order = 57, description = "Replace an earlier comparison.")
  boolean overwrite;

  @Mixin NetworkArguments network;

  private final List<RuntimeException> failures = new ArrayList<>();
  private List<String> labels = List.of();

  /**
   * A method that is refused alone gets a row of the table, but if all are there is nothing to do.
   */
  @Override
  void check() {
    data.reading();
    List<MethodSpec> specs = specs();
    if (specs.stream().noneMatch(this::isValid)) {
      estimator(specs.get(0)).validate();
    }
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Output folder = Output.folder(storage(spark), output, overwrite);
    List<MethodSpec> specs = specs();
    LabelledRows rows = network.read(spark, this);
    List<Dataset<Row>> cached = new ArrayList<>(List.of(rows.training()));
    rows.validation().ifPresent(cached::add);
    List<ComparisonResult> results = new ArrayList<>();
    try {
      StorageLevel level = SparkFit.cacheLevel(Settings.parse(data.methodOptions()));
      List<Long> counts =
          cached.stream().map(table -> Failures.unwrapped(table.persist(level)::count)).toList();
      specs.stream()
          .filter(this::isValid)
          .findFirst()
          .ifPresent(first -> warmUp(first, rows, counts.get(0)));
      for (MethodSpec spec : specs) {
        err()
            .println("Method " + (results.size() + 1) + " of " + specs.size() + ": " + spec.name());
        err().flush();
        results.add(attempt(spec, rows));
      }
    } finally {
      if (!spark.sparkContext().isStopped()) {
        cached.forEach(Dataset::unpersist);
      }
    }
    if (results.stream().noneMatch(ComparisonResult::hasModel)) {
      throw nothingTrained(results);
    }
    ComparisonTable comparison = new ComparisonTable(results, selectsByLoss());
    comparison.print(out());
    folder.writeFiles(
        comparison.files(
            new DataSummary(input, rows.spec(), labels),
            "layers " + network.layers() + " · seed " + value(CommonFlags.SEED)));
    out().println("Report: " + reportIn(output));
  }

  private List<MethodSpec> specs() {
    Settings shared = network.method();
    for (var option : Settings.parse(data.methodOptions()).asMap().entrySet()) {
      shared = shared.with(option.getKey(), option.getValue());
    }
    if (validation == null && !shared.has(NetworkOptions.HOLD_OUT)) {
      shared = shared.with(NetworkOptions.HOLD_OUT.key(), HELD_OUT);
    }
    if (!shared.has(NetworkOptions.MEMBERS)) { // Only some methods can train an ensemble.
      shared = shared.with(NetworkOptions.MEMBERS.key(), 1);
    }
    shared = shared.with(NetworkOptions.SELECT.key(), selectsByLoss() ? "loss" : "quality");
    return ComparisonPlan.of(
        methods,
        shared,
        Settings.DEFAULTS.with("layers", network.layers()).with("task", network.task));
  }

  /** Left to themselves, methods would choose their best rounds by different rules. */
  private boolean selectsByLoss() {
    return Settings.parse(data.methodOptions()).get(NetworkOptions.SELECT).equals("loss");
  }

  private NetworkEstimator<?, ?> estimator(MethodSpec spec) {
    return network
        .estimator(this, spec.flags())
        .setLayers(network.layers())
        .setOptions(spec.pairs());
  }

  private boolean isValid(MethodSpec spec) {
    try {
      estimator(spec).validate();
      return true;
    } catch (UserException refused) {
      return false;
    }
  }

  /** One untimed epoch on a sample, or the first method would pay for the JVM's compiling alone. */
  private void warmUp(MethodSpec first, LabelledRows rows, long count) {
    Dataset<Row> sample =
        rows.training().sample(Math.min(1, WARM_UP_ROWS / (double) count), value(CommonFlags.SEED));
    try {
      new LabelledRows(sample, rows.validation().map(unused -> sample))
          .fit(estimator(first).setEpochs(1).setRounds(1).setVerbose(false));
    } catch (Exception e) { // The real run will meet the same trouble, and report it.
      LoggerFactory.getLogger(getClass()).info("The warm-up failed.", e);
    }
  }

  private ComparisonResult attempt(MethodSpec spec, LabelledRows rows) {
    ComparisonResult.Status status;
    String reason;
    String metrics = "{}";
    try {
      NetworkModel<?> model = rows.fit(estimator(spec));
      labels =
          model instanceof NetworkClassificationModel classifier
              ? List.of(classifier.labels())
              : labels;
      metrics = model.metricsJson();
      reason = model.divergence().orElse("");
      status = reason.isEmpty() ? ComparisonResult.Status.OK : ComparisonResult.Status.DIVERGED;
    } catch (Exception | OutOfMemoryError failure) { // Spark throws checked exceptions undeclared.
      Optional<UserException> mistake = UserException.behind(failure);
      if (mistake.isPresent()) {
        reason = String.valueOf(mistake.get().getMessage());
        status =
            mistake.get() instanceof DivergenceException
                ? ComparisonResult.Status.DIVERGED
                : ComparisonResult.Status.REFUSED;
      } else {
        LoggerFactory.getLogger(getClass())
            .error("The method " + spec.name() + " failed.", failure);
        failures.add(new IllegalStateException("No method gave a model", failure));
        reason = rootCause(failure);
        status = ComparisonResult.Status.FAILED;
      }
    }
    return new ComparisonResult(spec.name(), spec.asArguments(), status, reason, metrics);
  }

  private static String rootCause(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause != null ? rootCause(cause) : failure.toString().lines().findFirst().orElse("");
  }

  /** A reason that all methods share, such as a bad label column, is given once. */
  private RuntimeException nothingTrained(List<ComparisonResult> results) {
    if (!failures.isEmpty()) {
      return failures.get(0);
    }
    if (results.stream().map(ComparisonResult::reason).distinct().count() == 1) {
      return new UserException(results.get(0).reason());
    }
    StringBuilder message = new StringBuilder("No method gave a model.");
    results.forEach(
        result -> message.append(' ').append(result.name()).append(": ").append(result.reason()));
    return new UserException(message.toString());
  }
}
