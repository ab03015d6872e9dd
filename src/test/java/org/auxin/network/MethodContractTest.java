package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.auxin.TestSpark;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.format.Labels;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.restore.Rules;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkRunner;
import org.auxin.spark.runner.StageTransport;
import org.auxin.spark.runner.Transport;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * What every method must do. A method comes under it by being in the {@link MethodRegistry}; it
 * runs with its own defaults, beside the nearest methods and the first layers that it accepts.
 */
class MethodContractTest {
  private static final List<String> LAYERS = List.of("32,16", "4xres16", "32", "none");
  private static final RowBlock ROWS = ToyProblems.clusters(600, 1);

  /** Two rounds of two steps, since a step takes several Spark stages. */
  private static final String BRIEF = "epochs=2 rounds=2 batch=300";

  /**
   * Each method as {@code choice=name}. The defaults all make one configuration, which is run once.
   */
  static Stream<String> methods() {
    return MethodRegistry.CHOICES.stream()
        .flatMap(
            choice ->
                choice.names().stream()
                    .skip(choice.equals(Rules.CHOICE) ? 0 : 1)
                    .map(name -> choice.name() + "=" + name));
  }

  /**
   * Standard lifted training is on offer to show that it stays nearly linear, and SDCA is linear.
   */
  static Stream<String> nonlinearMethods() {
    return methods().filter(method -> !List.of("rule=lifted", "optimizer=sdca").contains(method));
  }

  @ParameterizedTest
  @MethodSource("nonlinearMethods")
  void learnsWhatNoLinearModelCan(String method) {
    TrainedNetwork model =
        ToyProblems.model(config(method, "epochs=30 batch=32"), ToyProblems.dealt(ROWS, 2));
    assertThat(ToyProblems.accuracy(model)).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @MethodSource("nonlinearMethods")
  void copesWithEmptyOneRowAndOneClassPartitions(String method) {
    // Partition 0 is empty, 1 has one row, 2 has rows of class 0 alone, and 3 has the rest.
    List<Shard> shards =
        ToyProblems.placed(
            ROWS, 4, row -> row == 1 ? 1 : row % ToyProblems.CLASSES == 0 && row < 90 ? 2 : 3);
    TrainedNetwork model = ToyProblems.model(config(method, "epochs=30 batch=32"), shards);
    assertThat(ToyProblems.accuracy(model)).isGreaterThan(0.75);
  }

  @ParameterizedTest
  @MethodSource("methods")
  void repeatsBitForBitUnderOneSeedAndNotUnderAnother(String method) {
    List<Shard> shards = ToyProblems.dealt(ROWS, 3);
    float[] first = ToyProblems.model(config(method, BRIEF), shards).weights();
    assertThat(ToyProblems.model(config(method, BRIEF), shards).weights()).isEqualTo(first);
    assertThat(ToyProblems.model(config(method, BRIEF + " seed=2"), shards).weights())
        .isNotEqualTo(first);
  }

  @ParameterizedTest
  @MethodSource("methods")
  void keepsAllItsStateInBundles(String method) {
    TrainingConfig config = config(method, "epochs=3 rounds=3 batch=64");
    List<Shard> shards = ToyProblems.dealt(ROWS, 3);
    Runner<Shard> runner = new ReopeningRunner<>(shards);
    NetworkTrainer trainer = ToyProblems.trainer(config, runner);
    trainer.start();
    for (int round = 1; round <= trainer.plannedRounds() && !trainer.stopped(); round++) {
      trainer.round(round);
      Bundle saved = trainer.save().copy();
      trainer = ToyProblems.trainer(config, runner);
      trainer.restore(saved);
    }
    assertThat(trainer.finish().model().weights())
        .isEqualTo(ToyProblems.model(config, shards).weights());
  }

  @ParameterizedTest
  @MethodSource("methods")
  void agreesAcrossRunners(String method) {
    TrainingConfig config = config(method, BRIEF);
    List<Shard> shards = ToyProblems.dealt(ROWS, 2);
    TrainingLoop.Trained<Selected<TrainedNetwork>> expected =
        ToyProblems.train(config, new MemoryRunner<>(shards));
    for (Transport transport : List.of(new StageTransport(), new PeerTransport())) {
      JavaRDD<Shard> blocks =
          TestSpark.context()
              .parallelize(shards.stream().map(JavaSerialized::new).toList(), 2)
              .map(held -> held.value);
      try (SparkRunner<Shard> runner =
          new SparkRunner<>(blocks, transport, StorageLevel.MEMORY_ONLY(), Progress.SILENT)) {
        TrainingLoop.Trained<Selected<TrainedNetwork>> trained = ToyProblems.train(config, runner);
        assertThat(trained.model().model().weights())
            .as(transport.name())
            .isEqualTo(expected.model().model().weights());
        assertThat(trained.history().bytesSent()).isEqualTo(expected.history().bytesSent());
      }
    }
  }

  @ParameterizedTest
  @MethodSource("methods")
  void survivesSaveAndLoad(String method, @TempDir Path folder) throws IOException {
    TrainingConfig config = config(method, "epochs=3 batch=32");
    Selected<TrainedNetwork> outcome =
        ToyProblems.train(config, new MemoryRunner<>(ToyProblems.dealt(ROWS, 2))).model();
    Labels labels = new Labels(List.of("0", "1", "2"), Labels.Type.TEXT);
    StoredModel stored =
        StoredNetwork.store(outcome, labels, config.complete(), InputSpec.NONE, "{}");
    for (Map.Entry<String, byte[]> file : ModelFolder.files(stored).entrySet()) {
      Files.write(folder.resolve(file.getKey()), file.getValue());
    }
    TrainedNetwork loaded = new StoredNetwork(ModelFolder.read(folder)).model();
    Bundle scores = outcome.model().score(ROWS);
    assertThat(loaded.weights()).isEqualTo(outcome.model().weights());
    assertThat(loaded.score(ROWS).number("loss")).isEqualTo(scores.number("loss"));

    float[][] rows = new float[ROWS.count()][ToyProblems.WIDTH];
    IntStream.range(0, rows.length).forEach(row -> ROWS.rows().copyRow(row, rows[row], 0));
    String[] predicted = NetworkPredictor.load(folder).classify(rows);
    long correct =
        IntStream.range(0, rows.length)
            .filter(row -> Double.parseDouble(predicted[row]) == ROWS.labels()[row])
            .count();
    assertThat((double) correct).isCloseTo(scores.number("correct"), within(1.0));
  }

  /** Two rows in three carry the next class's label, and the weights outvote them. */
  @ParameterizedTest
  @MethodSource("methods")
  void honoursTheWeightsOfRows(String method) {
    RowBlock.Builder rows = new RowBlock.Builder(ToyProblems.WIDTH);
    for (int row = 0; row < 360; row++) {
      float[] features = new float[ToyProblems.WIDTH];
      features[row % ToyProblems.CLASSES] = 1;
      boolean right = row / ToyProblems.CLASSES % 3 == 0;
      rows.add(
          row, Row.of(features), (row + (right ? 0 : 1)) % ToyProblems.CLASSES, right ? 2.8 : 0.1);
    }
    RowBlock block = rows.build();
    TrainedNetwork model =
        ToyProblems.model(
            config(method, "weight=w epochs=15 batch=36"), ToyProblems.dealt(block, 2));
    assertThat(model.quality(model.score(block))).isCloseTo(2.8 / 3, within(1e-3));
  }

  /** Live asynchronous runs do not repeat, so the suite scripts their delays. */
  private static TrainingConfig config(String method, String options) {
    String more = options + (method.equals("strategy=async") ? " async.delays=0,1,3" : "");
    List<String> refusals = new ArrayList<>();
    for (String layers : LAYERS) {
      try {
        return ToyProblems.config(method + " layers=" + layers + " " + more);
      } catch (UserException refusal) {
        refusals.add(layers + ": " + refusal.getMessage());
      }
    }
    throw new AssertionError(method + " accepts none of the suite's networks: " + refusals);
  }
}
