package org.auxin.spark.runner;

import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.model.format.Metrics;
import org.auxin.rounds.Block;
import org.auxin.rounds.Checkpoints;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Trainer;
import org.auxin.rounds.TrainingLoop;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.storage.CheckpointFolder;
import org.jspecify.annotations.Nullable;

/**
 * One training run on Spark, from blocks to a model and its metrics.
 *
 * @param settings every flag and option of the run, the seed and the partition count included
 */
public record SparkFit(
    Settings settings,
    Transport transport,
    @Nullable CheckpointFolder checkpoints,
    Progress progress) {

  public static final Option<String> CACHE_LEVEL =
      Option.word(
          "spark.cache",
          List.of("memory_and_disk", "memory_and_disk_ser", "disk_only"),
          "the storage level of rows and states");

  public static final Option<Integer> CHECKPOINT_EVERY =
      Option.integer(
          "spark.checkpoint-every",
          1,
          1,
          Integer.MAX_VALUE,
          "rounds from one checkpoint to the next");

  public static final Option<Integer> CHECKPOINT_SECONDS =
      Option.integer(
          "spark.checkpoint-seconds",
          600,
          0,
          Integer.MAX_VALUE,
          "seconds after which a checkpoint is taken even within a round");

  /** The options of every run. They change how it runs and never the model. */
  public static final List<Option<?>> OPTIONS =
      List.of(CACHE_LEVEL, CHECKPOINT_EVERY, CHECKPOINT_SECONDS);

  /** A trained model and the text of its metrics.json. */
  public record Result<M>(M model, String metrics) {}

  /**
   * Trains, and releases all that it cached, however it ends.
   *
   * @param blocks gives one block for each partition; it may cache and shuffle in the scratch
   */
  public <D extends Block, M> Result<M> run(
      Function<Scratch, JavaRDD<D>> blocks, Function<Runner<D>, Trainer<M>> method) {
    StorageLevel level = cacheLevel(settings);
    return Failures.unwrapped(
        () -> {
          try (Scratch scratch = new Scratch(level)) {
            return train(blocks.apply(scratch), level, method);
          }
        });
  }

  public static StorageLevel cacheLevel(Settings settings) {
    return StorageLevel.fromString(settings.get(CACHE_LEVEL).toUpperCase(Locale.ROOT));
  }

  private <D extends Block, M> Result<M> train(
      JavaRDD<D> blocks, StorageLevel level, Function<Runner<D>, Trainer<M>> method) {
    try (SparkRunner<D> runner =
        JobNames.during(
            blocks.context(),
            "read training rows",
            () -> new SparkRunner<>(blocks, transport, level, progress))) {
      Trainer<M> trainer = method.apply(runner);
      Checkpoints places =
          checkpoints == null
              ? Checkpoints.NONE
              : new StoredCheckpoints(
                  new CheckpointFiles(
                      blocks.context(),
                      runner,
                      checkpoints,
                      settings.without(OPTIONS),
                      trainer.fingerprint(),
                      progress),
                  settings.get(CHECKPOINT_EVERY),
                  settings.get(CHECKPOINT_SECONDS));
      TrainingLoop.Trained<M> trained = TrainingLoop.run(trainer, runner, places, progress);
      Evaluation assessment = assess(trainer, trained.model());
      return new Result<>(
          trained.model(),
          Metrics.of(
              trained.history(), assessment, runner.blas(), transport.name(), runner.partitions()));
    }
  }

  /** A figure in the report is not worth a trained model. */
  private <M> Evaluation assess(Trainer<M> trainer, M model) {
    try {
      return trainer.assess(model);
    } catch (Exception e) { // Spark throws its checked exception without declaring it.
      progress.warn(
          "the finished model could not be measured for its report: "
              + e.toString().lines().findFirst().orElse(""));
      return Evaluation.NONE;
    }
  }
}
