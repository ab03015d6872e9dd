package org.auxin.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.model.format.Json;

/** What the command line reports of a network that it trained and then evaluated. */
record TrainedMetrics(JsonObject quality, JsonObject metrics) {
  static TrainedMetrics onImages(SparkSession spark, Path folder, String set, String flags) {
    return of(
        spark,
        folder,
        SharedData.path(set + "/train-images-idx3-ubyte.gz"),
        SharedData.path(set + "/t10k-images-idx3-ubyte.gz"),
        flags);
  }

  static TrainedMetrics of(SparkSession spark, Path folder, Path train, Path test, String flags) {
    Path model = folder.resolve("model");
    List<Object> words =
        new ArrayList<>(
            List.of("train", "network", "--input", train, "--model", model, "--overwrite"));
    words.addAll(List.of(flags.split(" ", -1)));
    String trained = CommandRun.on(spark, words.toArray()).succeeded().out();
    JsonObject quality =
        CommandRun.on(spark, "evaluate", "--model", model, "--input", test, "--json")
            .succeeded()
            .json();
    System.out.print(train + " " + flags + ": " + quality + "\n  " + trained);
    try {
      return new TrainedMetrics(
          quality, Json.object(Files.readString(model.resolve("metrics.json"))));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  double accuracy() {
    return quality.get("accuracy").getAsDouble();
  }

  double bytes() {
    return metrics.get("bytesSent").getAsDouble();
  }

  /** The rows that were learned from, over all rounds. */
  double rows() {
    return metrics.getAsJsonArray("rounds").asList().stream()
        .mapToDouble(round -> round.getAsJsonObject().get("rows").getAsDouble())
        .sum();
  }
}
