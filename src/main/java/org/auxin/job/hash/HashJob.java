package org.auxin.job.hash;

import com.google.gson.JsonElement;
import java.util.Locale;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.train.HashConfig;
import org.auxin.hashing.train.HashFlags;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.FitContext;
import org.auxin.job.ModelInput;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.rows.RowSample;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/** Trains codes of the vectors in a column. */
public record HashJob(Arguments arguments, String vectors, Progress progress) {
  /** The settings, checked as far as they can be before a model to continue from is read. */
  public Settings settings() {
    boolean continues = !arguments.get(HashFlags.CONTINUE_FROM).isEmpty();
    if (continues && arguments.has(HashFlags.INIT)) {
      throw new UserException("--init and --continue-from both say where to start. Give one.");
    }
    return continues ? arguments.options() : settings(null);
  }

  /**
   * Trains on the first rows, and judges rounds by searching them for the second, if there are any.
   */
  public StoredModel fit(Dataset<?> data, @Nullable Dataset<?> validation) {
    SparkSession spark = data.sparkSession();
    String start = arguments.get(HashFlags.CONTINUE_FROM);
    StoredModel previous =
        start.isEmpty() ? null : new Storage(spark).readModel(start, StoredHash.KIND);
    HashConfig config = config(previous);
    FitContext run = new FitContext(spark, arguments, progress);
    int partitions =
        arguments.get(CommonFlags.PARTITIONS) > 0
            ? run.partitions()
            : config.defaultPartitions(run.partitions());
    // Peers save a stage for every hop. On a cluster that is not worth their need of all slots at
    // once, since a round has few hops; in one JVM no slot can be lost.
    SparkFit fit =
        run.newFit(
            settings(previous), partitions, run.runner(partitions, spark.sparkContext().isLocal()));
    FeatureSource source =
        previous == null
            ? FeatureSource.unlabelled(data, vectors, "", progress)
            : features(previous.spec(), data);
    InputSpec spec = source.form().spec();
    int width = previous == null ? source.width(data) : StoredHash.open(previous).width();
    if (width > HashConfig.MAX_FEATURES) {
      throw UserException.of(
          "The rows have %,d features, and hash codes take at most %,d. Reduce them first, by feature"
              + " hashing or selection.",
          width, HashConfig.MAX_FEATURES);
    }
    SparkFit.Result<CodeModel> result =
        fit.run(
            scratch -> {
              JavaRDD<RowBlock> rows =
                  deal(source.read(data, width), "Training", config, width, partitions, scratch);
              return validation == null
                  ? rows.map(Shard::new)
                  : rows.zip(
                          deal(
                              features(spec, validation).read(validation, width),
                              "Validating",
                              config,
                              width,
                              partitions,
                              scratch))
                      .map(pair -> new Shard(pair._1(), pair._2()));
            },
            config::trainer);
    JsonElement outliers = Json.object(result.metrics()).get(HashConfig.OUTLIERS);
    if (outliers != null) {
      progress.warn(
          String.format(
              Locale.ROOT,
              "Training left out %,d of the rows, which lie over eight times as far from the mean as nine in ten do. They still get codes, though imprecise ones.",
              outliers.getAsLong()));
    }
    return StoredHash.store(
        result.model(), arguments.get(CommonFlags.SEED), fit.settings(), spec, result.metrics());
  }

  /** All that defines the model, checked. */
  private Settings settings(@Nullable StoredModel previous) {
    HashConfig config = config(previous);
    config.check();
    Settings settings =
        FitContext.resolve(arguments, arguments.options(), config.options())
            .with("bits", config.bits())
            .with("codes", config.codes())
            .with("metric", config.metric())
            .with("encoder", config.encoder())
            .with("init", previous == null ? config.init() : "continued")
            .with(
                "rounds",
                arguments.get(CommonFlags.ROUNDS) < 0 ? "auto" : arguments.get(CommonFlags.ROUNDS));
    return previous == null
        ? settings
        : settings.with("initial-model", HashCodes.fingerprint(StoredHash.open(previous)));
  }

  private FeatureSource features(InputSpec spec, Dataset<?> data) {
    return new ModelInput(spec, vectors, Settings.DEFAULTS, progress).in(data.schema());
  }

  /** Deals a bounded sample of the rows to the partitions. */
  private JavaRDD<RowBlock> deal(
      JavaRDD<RowBlock> rows,
      String purpose,
      HashConfig config,
      int width,
      int partitions,
      Scratch scratch) {
    JavaRDD<RowBlock> pieces = HashCodes.usable(rows, config.metric());
    RowSample sample =
        RowSample.of(pieces, config.maxRows(), config.maxBytes(partitions), config.seed());
    if (sample.share() < 1) {
      progress.note(
          String.format(
              Locale.ROOT,
              "%s on a random sample of about %,.0f of the %,d rows; hash.rows sets its size.",
              purpose,
              sample.share() * (double) sample.rows(),
              sample.rows()));
    }
    return RowBlocks.deal(
        sample.from(pieces), width, partitions, RowBlocks.RowPartitioner.DEALT, scratch);
  }

  private HashConfig config(@Nullable StoredModel previous) {
    return new HashConfig(
        value(HashFlags.BITS, previous),
        value(HashFlags.CODES, previous),
        Metric.of(value(HashFlags.METRIC, previous)),
        value(HashFlags.ENCODER, previous),
        arguments.get(HashFlags.INIT),
        arguments.get(CommonFlags.ROUNDS),
        arguments.get(CommonFlags.SEED),
        arguments.options(),
        previous == null ? null : StoredHash.open(previous));
  }

  /** The value of a setting that a model to continue from fixes. */
  private <T> T value(Flag<T> flag, @Nullable StoredModel previous) {
    T own = arguments.get(flag);
    if (previous == null) {
      return own;
    }
    T inherited = previous.settings().get(flag.option());
    if (arguments.has(flag) && !own.equals(inherited)) {
      throw UserException.of(
          "%s is %s, but the model to continue from has %s. Leave it out, or train afresh.",
          flag.name(), own, inherited);
    }
    return inherited;
  }
}
