package org.auxin.job.plan;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.List;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.model.format.Json;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SuperstepCost;

/** The average round of a short training run, from its metrics.json. */
record Trial(
    int workers,
    boolean onPeers,
    double seconds,
    double computing,
    double bytesPerWorker,
    double supersteps,
    double elsewhere) {
  /** More workers make a trial longer, and tell little more. */
  private static final int MAX_WORKERS = 8;

  /** The arguments of a run of a few rounds that writes nothing. */
  static Arguments brief(Arguments arguments, int workers, int rounds) {
    return arguments
        .with(CommonFlags.PARTITIONS, workers)
        .with(CommonFlags.ROUNDS, rounds)
        .with(CommonFlags.CHECKPOINT, "")
        .with(CommonFlags.RESUME, false);
  }

  /** The most rows that the user allows a trial, or else this many. */
  static int rows(Arguments arguments, int usual) {
    return arguments.get(CommonFlags.TRIAL_ROWS) > 0
        ? arguments.get(CommonFlags.TRIAL_ROWS)
        : usual;
  }

  /** The partitions that the user asked for, or else this many. */
  static int asked(Arguments arguments, int workers) {
    return arguments.get(CommonFlags.PARTITIONS) > 0
        ? arguments.get(CommonFlags.PARTITIONS)
        : workers;
  }

  static Trial of(String metricsJson) {
    JsonObject metrics = Json.object(metricsJson);
    List<JsonObject> rounds =
        metrics.getAsJsonArray("rounds").asList().stream()
            .map(JsonElement::getAsJsonObject)
            .toList();
    JsonObject time = metrics.getAsJsonObject("time");
    int workers = metrics.get("partitions").getAsInt();
    // The times cover the start too, so each is cut to the rounds' share of the whole.
    double share = mean(rounds, "seconds") / metrics.get("trainSeconds").getAsDouble();
    return new Trial(
        workers,
        metrics.get("runner").getAsString().equals(PeerTransport.NAME),
        mean(rounds, "seconds"),
        share * time.get("compute").getAsDouble(),
        mean(rounds, "bytesSent") / workers,
        mean(rounds, "supersteps"),
        share * (time.get("scheduling").getAsDouble() + time.get("driver").getAsDouble()));
  }

  /** The workers of the widest trial on this cluster. */
  static int widest(SparkSession spark) {
    int slots = TaskSlots.defaultPartitions(spark.sparkContext(), Progress.SILENT);
    if (slots < 2) {
      throw new UserException(
          "A plan compares one worker with several, and Spark has one task slot. Give it two or more cores.");
    }
    return Math.min(slots, MAX_WORKERS);
  }

  /** The time that the cluster adds to supersteps on this trial's runner. */
  SpeedUp.Overhead overhead(SparkSession spark) {
    return SuperstepCost.measure(JavaSparkContext.fromSparkContext(spark.sparkContext()), onPeers);
  }

  /** The stages of a round of so many supersteps. */
  double stages(double hops) {
    return onPeers ? 1 : hops;
  }

  /**
   * The time that Spark and the driver took, beyond the costs that are counted by the hop and the
   * task.
   */
  double fixed(SpeedUp.Overhead overhead) {
    double counted =
        stages(supersteps) * workers * overhead.task()
            + (onPeers ? 0 : supersteps * overhead.hop());
    return Math.max(0, elsewhere - counted);
  }

  private static double mean(List<JsonObject> rounds, String key) {
    return rounds.stream().mapToDouble(round -> round.get(key).getAsDouble()).average().orElse(0);
  }
}
