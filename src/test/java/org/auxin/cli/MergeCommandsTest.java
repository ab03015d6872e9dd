package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.auxin.model.format.Json;
import org.auxin.network.ToyProblems;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MergeCommandsTest {
  @TempDir Path folder;

  /** The checkpoint is from before agents could track gradients, as they would in this run. */
  @Test
  void aRunThatBeganWithoutTrackingGoesOnWithout() throws IOException {
    Path formats = Path.of("src/test/resources/formats");
    FileUtils.copyDirectory(formats.resolve("untracked-dimat").toFile(), folder.toFile());
    String flags =
        "--strategy dimat --shards by-label --partitions 2 --layers 4 --batch 1 --epochs 4 --set"
            + " network.recipe=plain --set dimat.track-budget=0.2 --resume";
    // The second run resumes from what the first wrote, and the third finds nothing to resume.
    List<String> checkpoints = List.of("checkpoints", "checkpoints", "none");
    for (int run = 0; run < 3; run++) {
      Path model = folder.resolve("model" + run);
      List<Object> words =
          new ArrayList<>(
              List.of(
                  "train",
                  "network",
                  "--input",
                  formats.resolve("version-1/network/table.csv"),
                  "--model",
                  model,
                  "--checkpoint",
                  folder.resolve(checkpoints.get(run))));
      words.addAll(List.of(flags.split(" ", -1)));
      CommandRun.ok(words.toArray());
      JsonObject last =
          Json.object(Files.readString(model.resolve("metrics.json")))
              .getAsJsonArray("rounds")
              .get(3)
              .getAsJsonObject();
      assertThat(last.has("exchanges")).isEqualTo(run == 2);
      if (run < 2) {
        assertThat(last.get("objective").getAsDouble()).isCloseTo(0.68196, within(1e-4));
      }
    }
  }

  @Test
  void trainsByLabelOnAUsersMatrix() throws IOException {
    Path matrix = folder.resolve("line.csv");
    Files.writeString(matrix, "2/3,1/3,0\r\n1/3,1/3,1/3\r\n0,1/3,2/3\r\n", StandardCharsets.UTF_16);
    Path model =
        train(
            "model",
            1,
            "--partitions 3 --shards by-label --rounds 2 --epochs 10 --topology " + matrix);
    JsonObject metrics = Json.object(Files.readString(model.resolve("metrics.json")));
    assertThat(
            metrics
                .getAsJsonArray("rounds")
                .get(0)
                .getAsJsonObject()
                .get("labelSkew")
                .getAsDouble())
        .isEqualTo(1);
    assertThat(accuracy(model)).isGreaterThan(0.9);
  }

  @Test
  void refusesMistakesBeforeTraining() throws IOException {
    Path matrix = Files.writeString(folder.resolve("apart.txt"), "1 0\n0 1\n");
    assertThat(CommandRun.refused(training("m", 1, "--partitions 2 --topology " + matrix)))
        .contains("apart.txt is not connected");
    assertThat(CommandRun.refused(training("m", 1, "--topology rign")))
        .contains("Did you mean ring?");
    assertThat(CommandRun.refused(training("m", 1, "--shards by-label --task regress")))
        .contains("needs classes");
    assertThat(CommandRun.refused(training("m", 1, "--merge mean"))).contains("activations");
  }

  @Test
  void mergesSavedModelsOfOneArchitectureOnly() throws IOException {
    String flags = "--partitions 1 --rounds 1 --epochs 30 --seed ";
    Path first = train("first", 1, flags + 1);
    Path second = train("second", 2, flags + 2);
    Path merged = folder.resolve("merged");
    CommandRun.ok(
        "merge", first, second, "--input", table(1), "--input", table(2), "--output", merged);
    assertThat(accuracy(merged)).isGreaterThan(0.95);
    assertThat(Files.readAllBytes(merged.resolve("model.json")))
        .isNotEqualTo(Files.readAllBytes(first.resolve("model.json")));
    CommandRun.ok(
        "merge",
        first,
        second,
        "--input",
        table(1),
        "--output",
        merged,
        "--merge",
        "activations",
        "--overwrite");
    assertThat(accuracy(merged)).isGreaterThan(0.95);

    Path other = train("other", 1, flags + "1 --set network.activation=tanh");
    Path refused = folder.resolve("refused");
    assertThat(CommandRun.refused("merge", first, other, "--input", table(1), "--output", refused))
        .contains("Model 2 differs");
    assertThat(CommandRun.refused("merge", first, "--input", table(1), "--output", refused))
        .contains("two models");
    assertThat(refused).doesNotExist();
  }

  private Path train(String name, int data, String flags) throws IOException {
    CommandRun.ok(training(name, data, flags));
    return folder.resolve(name);
  }

  private Object[] training(String name, int data, String flags) throws IOException {
    List<Object> words =
        new ArrayList<>(
            List.of("train", "network", "--input", table(data), "--model", folder.resolve(name)));
    words.addAll(List.of(("--layers 32,16 --batch 32 " + flags).split(" ", -1)));
    return words.toArray();
  }

  private double accuracy(Path model) throws IOException {
    return CommandRun.ok("evaluate", "--model", model, "--input", table(9), "--json")
        .json()
        .get("accuracy")
        .getAsDouble();
  }

  private Path table(int seed) throws IOException {
    RowBlock rows = ToyProblems.clusters(300, seed);
    List<String> lines = new ArrayList<>(List.of("a,b,c,d,e,f,g,h,label"));
    float[] values = new float[ToyProblems.WIDTH];
    for (int row = 0; row < rows.count(); row++) {
      rows.rows().copyRow(row, values, 0);
      lines.add(
          Arrays.toString(values).replaceAll("[\\[\\] ]", "") + "," + (int) rows.labels()[row]);
    }
    return Files.write(folder.resolve("rows" + seed + ".csv"), lines);
  }
}
