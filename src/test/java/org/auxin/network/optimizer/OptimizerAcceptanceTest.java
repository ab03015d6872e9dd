package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.auxin.SharedData;
import org.auxin.layer.Shape;
import org.auxin.math.Row;
import org.auxin.network.Network;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The quality figures of docs/optimizers.md, with default settings. They train in memory, where a
 * round costs nothing; the contract suite shows that Spark gives the same bits.
 */
@Tag("acceptance")
class OptimizerAcceptanceTest {
  private static final int SIDE = 28;

  @Test
  void firstOrderMethodsKeepUpWithAdam() throws IOException {
    Images fashion = Images.of("fashion-mnist");
    double adam = fashion.accuracy("epochs=10");
    for (String method :
        List.of("optimizer=innaprop", "precondition=prox", "precondition=consequential")) {
      assertThat(fashion.accuracy("epochs=10 " + method))
          .as(method)
          .isGreaterThanOrEqualTo(adam - 0.005);
    }
    assertThat(fashion.accuracy("optimizer=clars batch=4096 epochs=30"))
        .isGreaterThanOrEqualTo(adam - 0.01);
  }

  @ParameterizedTest
  @ValueSource(strings = {"newton-cg", "trust-region"})
  void secondOrderMethodsLearnMnistInUnderAThousandRounds(String name) throws IOException {
    Images mnist = Images.of("mnist");
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained = mnist.train("optimizer=" + name);
    assertThat(mnist.accuracy(name, trained)).isGreaterThanOrEqualTo(0.97);
    Map<String, Double> summary = trained.history().summary();
    assertThat(summary.get("products")).isPositive().isLessThan(summary.get("communicationRounds"));
    assertThat(summary.get("communicationRounds")).isLessThan(1000);
    // So --epochs 10 is this same run.
    assertThat(summary.get("epochs")).isEqualTo(10);
  }

  private record Images(RowBlock training, RowBlock test) {
    static Images of(String set) throws IOException {
      return new Images(read(set + "/train"), read(set + "/t10k"));
    }

    TrainingLoop.Trained<Selected<TrainedNetwork>> train(String settings) {
      TrainingConfig config = ToyProblems.config("layers=256,128 " + settings);
      Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(training, 2));
      Network network = Network.of(config, new Shape(SIDE, SIDE, 1), 10);
      return TrainingLoop.run(new NetworkTrainer(runner, config, network), runner);
    }

    double accuracy(String settings) {
      return accuracy(settings, train(settings));
    }

    double accuracy(String title, TrainingLoop.Trained<Selected<TrainedNetwork>> trained) {
      TrainedNetwork model = trained.model().model();
      double accuracy = model.quality(model.score(test));
      History history = trained.history();
      System.out.printf(
          "%s: %.4f in %.0f s, %,d bytes, %s%n",
          title, accuracy, history.seconds(), history.bytesSent(), history.summary());
      return accuracy;
    }

    /** IDX files have a header of 16 bytes before images, and of 8 before labels. */
    private static RowBlock read(String part) throws IOException {
      byte[] pixels = unzipped(part + "-images-idx3-ubyte.gz");
      byte[] labels = unzipped(part + "-labels-idx1-ubyte.gz");
      RowBlock.Builder block = new RowBlock.Builder(SIDE * SIDE);
      for (int id = 0; id < labels.length - 8; id++) {
        int from = 16 + id * SIDE * SIDE;
        block.add(
            id,
            new Row.Bytes(Arrays.copyOfRange(pixels, from, from + SIDE * SIDE)),
            labels[8 + id]);
      }
      return block.build();
    }

    private static byte[] unzipped(String file) throws IOException {
      try (InputStream in = new GZIPInputStream(Files.newInputStream(SharedData.path(file)))) {
        return in.readAllBytes();
      }
    }
  }
}
