package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.RandomStreams;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.network.TrainedNetwork;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SplitCommandTest {
  @TempDir Path folder;

  @Test
  void splitsATablesNetworkAndPredictsTheSameOnPeers() throws IOException {
    Path input = table();
    Path model = folder.resolve("model");
    Path split = folder.resolve("split");
    CommandRun.ok(
        "train",
        "network",
        "--input",
        input,
        "--model",
        model,
        "--task",
        "regress",
        "--layers",
        "16,8",
        "--epochs",
        5,
        "--partitions",
        1,
        "--set",
        "network.members=1");
    Object[] predict = {
      "predict", "--input", input, "--overwrite", "--output", folder.resolve("out.csv")
    };
    assertThat(CommandRun.refused(with(predict, "--model", model, "--peers")))
        .contains("auxin split");

    Object[] command = {
      "split", "--model", model, "--output", split, "--overwrite", "--set", "split.crossing=0.1"
    };
    assertThat(CommandRun.refused(with(command, "--epochs", 2))).contains("--input");
    assertThat(CommandRun.ok(with(command, "--workers", 3)).err()).contains("without fine-tuning");
    assertThat(CommandRun.refused(with(predict, "--model", split, "--peers")))
        .contains("3 workers cannot run as peers");

    CommandRun.ok(command);
    float[] pruned = weights(split);
    double before = rmse(split, input);
    CommandRun.ok(with(command, "--input", input, "--epochs", 4, "--learning-rate", 0.01));
    float[] tuned = weights(split);
    assertThat(zeros(tuned)).isNotEmpty().isEqualTo(zeros(pruned));
    assertThat(rmse(split, input)).isLessThan(0.7 * before);

    CommandRun.ok(with(predict, "--model", split));
    double[] ordinary = predictions(1);
    assertThat(CommandRun.progressOf(with(predict, "--model", split, "--peers")))
        .contains("2 peers predicted 1,000 rows");
    assertThat(predictions(1)).containsExactly(ordinary, within(1e-4));
  }

  @Test
  void splitsEachMemberOfAnEnsembleAndPredictsTheirMeanOnPeers() throws IOException {
    Path ensemble = Path.of("src/test/resources/formats/version-3/table/model");
    Path input = Path.of("src/test/resources/formats/version-1/network/table.csv");
    Path split = folder.resolve("split");
    CommandRun.ok(
        "split",
        "--model",
        ensemble,
        "--output",
        split,
        "--set",
        "split.crossing=0.3",
        "--input",
        input,
        "--epochs",
        1);
    StoredModel stored = ModelFolder.read(split);
    List<TrainedNetwork> members = new StoredNetwork(stored).model().members();
    assertThat(StoredSplit.in(stored)).hasSameSizeAs(members).hasSizeGreaterThan(1);
    assertThat(zeros(members.get(1).weights()))
        .isNotEmpty()
        .isNotEqualTo(zeros(members.get(0).weights()));
    Object[] predict = {
      "predict",
      "--model",
      split,
      "--input",
      input,
      "--overwrite",
      "--output",
      folder.resolve("out.csv")
    };
    CommandRun.ok(predict);
    double[] ordinary = predictions(2);
    CommandRun.ok(with(predict, "--peers"));
    assertThat(predictions(2)).containsExactly(ordinary, within(1e-4));
  }

  private Path table() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    List<String> lines = new ArrayList<>(List.of("a,b,c,d,label"));
    for (int row = 0; row < 1000; row++) {
      double[] x = RandomStreams.gaussians(4, random);
      lines.add(x[0] + "," + x[1] + "," + x[2] + "," + x[3] + "," + (10 + 3 * x[0] - 2 * x[3]));
    }
    return Files.write(folder.resolve("rows.csv"), lines);
  }

  private double[] predictions(int column) throws IOException {
    return Files.readAllLines(folder.resolve("out.csv")).stream()
        .skip(1)
        .mapToDouble(line -> Double.parseDouble(line.split(",", -1)[column]))
        .toArray();
  }

  private static double rmse(Path model, Path input) {
    return CommandRun.ok("evaluate", "--model", model, "--input", input, "--json")
        .json()
        .get("rmse")
        .getAsDouble();
  }

  private static float[] weights(Path model) throws IOException {
    return new StoredNetwork(ModelFolder.read(model)).model().weights();
  }

  private static int[] zeros(float[] weights) {
    return IntStream.range(0, weights.length).filter(i -> weights[i] == 0).toArray();
  }

  private static Object[] with(Object[] words, Object... more) {
    return Stream.concat(Arrays.stream(words), Arrays.stream(more)).toArray();
  }
}
