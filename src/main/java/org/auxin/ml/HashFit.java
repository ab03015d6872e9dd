package org.auxin.ml;

import com.google.gson.JsonElement;
import java.util.Locale;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.train.HashConfig;
import org.auxin.hashing.train.HashFlags;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.rows.RowSample;
import org.auxin.spark.runner.PeerRequirements;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.Transport;
import org.jspecify.annotations.Nullable;

/** One run of a {@link HashEstimator}, from DataFrames to a stored model. */
record HashFit(HashEstimator params) {
  StoredModel run(Dataset<?> data, @Nullable Dataset<?> validation) {
    params.transformSchema(data.schema());
    SparkSession spark = data.sparkSession();
    HashModel previous =
        params.getInitialModel().isEmpty()
            ? null
            : HashModel.read().session(spark).load(params.getInitialModel());
    HashConfig config = config(previous);
    int partitions =
        params.getPartitions() > 0
            ? params.getPartitions()
            : config.defaultPartitions(params.partitionsOn(spark));
    SparkFit fit =
        params.newFit(spark, settings(previous), partitions, transport(spark, partitions));
    FeatureColumn features = FeatureColumn.of(data.schema(), params.getFeaturesCol());
    int width = previous == null ? RowBlocks.width(data, features) : previous.numFeatures();
    if (width > HashConfig.MAX_FEATURES) {
      throw UserException.of(
          "The rows have %,d features, and hash codes take at most %,d. Reduce them first, by feature"
              + " hashing or selection.",
          width, HashConfig.MAX_FEATURES);
    }
    SparkFit.Result<CodeModel> result =
        fit.run(
            scratch ->
                shards(
                    data, validation, new ShardReader(params, config, width, partitions, scratch)),
            config::trainer);
    JsonElement outliers = Json.object(result.metrics()).get(HashConfig.OUTLIERS);
    if (outliers != null) {
      params
          .progress()
          .warn(
              String.format(
                  Locale.ROOT,
                  "Training left out %,d of the rows, which lie over eight times as far from the mean as nine in ten do. They still get codes, though imprecise ones.",
                  outliers.getAsLong()));
    }
    return StoredHash.store(
        result.model(), params.getSeed(), fit.settings(), features.spec(), result.metrics());
  }

  /**
   * Peers save a stage for every hop. On a cluster that is not worth their need of all slots at
   * once, since a round has few hops; in one JVM no slot can be lost.
   */
  private Transport transport(SparkSession spark, int partitions) {
    SparkContext context = spark.sparkContext();
    boolean free = context.isLocal() && PeerRequirements.obstacle(context, partitions).isEmpty();
    return free && params.getRunner().equals("auto")
        ? new PeerTransport()
        : params.transportOn(spark, partitions);
  }

  /** All that defines the model, checked. */
  Settings settings(@Nullable HashModel previous) {
    HashConfig config = config(previous);
    config.check();
    Settings settings =
        params
            .resolveOptions(config.options())
            .with("bits", config.bits())
            .with("codes", config.codes())
            .with("metric", config.metric())
            .with("encoder", config.encoder())
            .with("init", previous == null ? config.init() : "continued")
            .with("rounds", params.getRounds() < 0 ? "auto" : params.getRounds());
    return previous == null ? settings : settings.with("initial-model", previous.fingerprint());
  }

  private static JavaRDD<Shard> shards(
      Dataset<?> data, @Nullable Dataset<?> validation, ShardReader reader) {
    JavaRDD<RowBlock> vectors = reader.deal(data, "Training");
    return validation == null
        ? vectors.map(Shard::new)
        : vectors
            .zip(reader.deal(validation, "Validating"))
            .map(pair -> new Shard(pair._1(), pair._2()));
  }

  /** Deals a bounded sample of a DataFrame's rows to the partitions. */
  private record ShardReader(
      HashEstimator params, HashConfig config, int width, int partitions, Scratch scratch) {
    JavaRDD<RowBlock> deal(Dataset<?> data, String purpose) {
      JavaRDD<RowBlock> pieces =
          HashSearch.usable(
              RowBlocks.read(data, FeatureColumn.of(data.schema(), params.getFeaturesCol()), width),
              config.metric());
      RowSample sample =
          RowSample.of(pieces, config.maxRows(), config.maxBytes(partitions), config.seed());
      if (sample.share() < 1) {
        params
            .progress()
            .note(
                String.format(
                    Locale.ROOT,
                    "%s on a random sample of about %,.0f of the %,d rows; hash.rows sets its size.",
                    purpose,
                    sample.share() * (double) sample.rows(),
                    sample.rows()));
      }
      return RowBlocks.deal(
          sample.from(pieces), width, partitions, RowBlocks.Placement.DEALT, scratch);
    }
  }

  private HashConfig config(@Nullable HashModel previous) {
    return new HashConfig(
        value(HashFlags.BITS, previous),
        value(HashFlags.CODES, previous),
        Metric.of(value(HashFlags.METRIC, previous)),
        value(HashFlags.ENCODER, previous),
        FlagParams.value(params, HashFlags.INIT),
        params.getRounds(),
        params.getSeed(),
        Settings.parse(params.getOptions()),
        previous == null ? null : previous.codeModel());
  }

  /** The value of a setting that a model to continue from fixes. */
  private <T> T value(Flag<T> flag, @Nullable HashModel previous) {
    T own = FlagParams.value(params, flag);
    if (previous == null) {
      return own;
    }
    T inherited = previous.stored.settings().get(flag.option());
    if (params.isSet(params.getParam(flag.param())) && !own.equals(inherited)) {
      throw UserException.of(
          "%s is %s, but the model to continue from has %s. Leave it out, or train afresh.",
          flag.name(), own, inherited);
    }
    return inherited;
  }
}
