package org.auxin.job.compare;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.error.DivergenceException;
import org.auxin.error.UserException;
import org.auxin.job.FrameCache;
import org.auxin.job.network.NetworkJob;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.NetworkOptions;
import org.auxin.network.strategy.gossip.Dimat;
import org.auxin.network.strategy.gossip.Gossip;
import org.auxin.network.train.NetworkFlags;
import org.auxin.report.ComparisonResult;
import org.auxin.report.ComparisonResult.Status;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.auxin.spark.runner.SparkFit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Trains one network by several methods, on the same rows and with the same split and seed.
 *
 * @param network its flags and options hold where a method says nothing else
 * @param methods as {@code --methods} lists them
 */
public record CompareJob(NetworkJob network, String methods) {
  public static final String DEFAULT_METHODS = "adam,sgd,local-sgd,gossip,dithered,evolved";
  private static final double HELD_OUT = 0.2;
  private static final double WARM_UP_ROWS = 10_000;

  /** Takes the usual methods if none are listed, with DIMAT for gossip if a setting needs it. */
  public CompareJob {
    if (methods.isEmpty()) {
      Arguments shared = network.arguments();
      methods =
          Dimat.isAskedFor(shared.methodOptions().over(shared.given(NetworkFlags.METHOD)))
              ? DEFAULT_METHODS.replace(Gossip.ENTRY.name(), Dimat.ENTRY.name())
              : DEFAULT_METHODS;
    }
  }

  /**
   * A method that is refused alone gets a row of the table, but if all are there is nothing to do.
   */
  public void check(boolean validated) {
    if (!network.arguments().get(CommonFlags.CHECKPOINT).isEmpty()) {
      throw new UserException("A comparison keeps no checkpoints. Leave out --checkpoint.");
    }
    if (!network.arguments().get(NetworkFlags.CONTINUE_FROM).isEmpty()) {
      throw new UserException(
          "A comparison trains every method from the start. Leave out --continue-from.");
    }
    List<MethodSpec> specs = specs(validated);
    if (specs.stream().noneMatch(this::isValid)) {
      job(specs.get(0)).settings();
    }
  }

  public ComparisonTable run(Dataset<?> data, @Nullable Dataset<?> validation) {
    boolean validated = validation != null || !network.heldOut().isEmpty();
    check(validated);
    List<MethodSpec> specs = specs(validated);
    NetworkJob.Encoded rows = network.encode(data, validation);
    List<ComparisonResult> results = new ArrayList<>();
    List<RuntimeException> failures = new ArrayList<>();
    List<String> labels = List.of();
    try (FrameCache cache = new FrameCache(SparkFit.cacheLevel(network.arguments().options()))) {
      long count = Failures.unwrapped(cache.add(rows.training())::count);
      Optional.ofNullable(rows.validation())
          .ifPresent(held -> Failures.unwrapped(cache.add(held)::count));
      specs.stream()
          .filter(this::isValid)
          .findFirst()
          .ifPresent(first -> warmUp(first, rows, count));
      for (MethodSpec spec : specs) {
        network
            .progress()
            .note("Method " + (results.size() + 1) + " of " + specs.size() + ": " + spec.name());
        try {
          job(spec).settings();
          StoredModel model = job(spec).fit(rows);
          labels = new StoredNetwork(model).labels().names();
          String reason = model.divergence().orElse("");
          results.add(
              new ComparisonResult(
                  spec.name(),
                  spec.asArguments(),
                  reason.isEmpty() ? Status.OK : Status.DIVERGED,
                  reason,
                  model.metrics()));
        } catch (Exception
            | OutOfMemoryError failure) { // Spark throws checked exceptions undeclared.
          results.add(failed(spec, failure, failures));
        }
      }
    }
    if (results.stream().noneMatch(ComparisonResult::hasModel)) {
      throw nothingTrained(results, failures);
    }
    return new ComparisonTable(
        results,
        selectsByLoss(),
        rows.spec(),
        labels,
        "layers " + layers() + " · seed " + network.arguments().get(CommonFlags.SEED));
  }

  private List<MethodSpec> specs(boolean validated) {
    // The members of an ensemble would hide the differences between methods, and multiply their
    // times.
    Settings defaults = Settings.DEFAULTS.with(NetworkOptions.MEMBERS.key(), 1);
    Settings shared =
        network
            .arguments()
            .methodOptions()
            .over(network.arguments().given(NetworkFlags.METHOD))
            .over(validated ? defaults : defaults.with(NetworkOptions.HOLD_OUT.key(), HELD_OUT))
            .with(NetworkOptions.SELECT.key(), selectsByLoss() ? "loss" : "quality");
    return ComparisonPlan.of(methods, shared, network.objective().with("layers", layers()));
  }

  /** Left to themselves, methods would choose their best rounds by different rules. */
  private boolean selectsByLoss() {
    return network.arguments().options().get(NetworkOptions.SELECT).equals("loss");
  }

  private String layers() {
    return network.arguments().get(NetworkFlags.LAYERS);
  }

  private NetworkJob job(MethodSpec spec) {
    return network.with(
        spec.in(network.arguments()).with(NetworkFlags.LAYERS, layers()), network.progress());
  }

  private boolean isValid(MethodSpec spec) {
    try {
      job(spec).settings();
      return true;
    } catch (UserException refused) {
      return false;
    }
  }

  /** One untimed epoch on a sample, or the first method would pay for the JVM's compiling alone. */
  private void warmUp(MethodSpec first, NetworkJob.Encoded rows, long count) {
    Arguments brief =
        job(first).arguments().with(NetworkFlags.EPOCHS, 1).with(CommonFlags.ROUNDS, 1);
    Dataset<?> sample =
        rows.training()
            .sample(Math.min(1, WARM_UP_ROWS / (double) count), brief.get(CommonFlags.SEED));
    try {
      network
          .with(brief, Progress.SILENT)
          .fit(
              new NetworkJob.Encoded(
                  sample, rows.validation() == null ? null : sample, rows.vectors()));
    } catch (Exception e) {
      // The real run will meet the same trouble, and report it.
      LoggerFactory.getLogger(getClass()).info("The warm-up failed.", e);
    }
  }

  /**
   * The row of a method that gave no model. A failure that is no mistake of the user's joins the
   * list.
   */
  private ComparisonResult failed(
      MethodSpec spec, Throwable failure, List<RuntimeException> failures) {
    UserException mistake = Failures.mistake(failure).orElse(null);
    if (mistake != null) {
      return new ComparisonResult(
          spec.name(),
          spec.asArguments(),
          mistake instanceof DivergenceException ? Status.DIVERGED : Status.REFUSED,
          String.valueOf(mistake.getMessage()),
          "{}");
    }
    LoggerFactory.getLogger(getClass()).error("The method " + spec.name() + " failed.", failure);
    failures.add(new IllegalStateException("No method gave a model", failure));
    return new ComparisonResult(
        spec.name(), spec.asArguments(), Status.FAILED, rootCause(failure), "{}");
  }

  private static String rootCause(Throwable failure) {
    Throwable cause = failure.getCause();
    return cause != null ? rootCause(cause) : failure.toString().lines().findFirst().orElse("");
  }

  /** A reason that all methods share, such as a bad label column, is given once. */
  private static RuntimeException nothingTrained(
      List<ComparisonResult> results, List<RuntimeException> failures) {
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
