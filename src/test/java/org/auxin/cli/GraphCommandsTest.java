package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.graph.SmallGraph;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GraphCommandsTest {
  @TempDir Path folder;

  @Test
  void trainsOnOneGraphAndPredictsForAnother() throws IOException {
    Path graph = SmallGraph.planted(300, 3, 18, 8, 1).write(folder.resolve("graph"));
    Files.writeString(
        graph.resolve("edges.csv"), Files.readString(graph.resolve("edges.csv")) + "1,999\n");
    Path model = folder.resolve("model");
    CommandRun.ok(
        "train",
        "graph",
        "--input",
        graph,
        "--model",
        model,
        "--layers",
        16,
        "--rounds",
        5,
        "--partitions",
        1);
    JsonObject metrics = Json.object(Files.readString(model.resolve("metrics.json")));
    assertThat(metrics.get("unknownEdges").getAsInt()).isOne();
    assertThat(CommandRun.diagonalShare(metrics))
        .isEqualTo(metrics.get("validationAccuracy").getAsDouble());
    assertThat(metrics.getAsJsonArray("rounds").get(0).getAsJsonObject().keySet())
        .contains("objective", "outputResidual", "hiddenResidual");

    JsonObject judged =
        CommandRun.ok("evaluate", "--model", model, "--input", graph, "--json").json();
    assertThat(judged.get("rows").getAsInt()).isBetween(70, 130);
    assertThat(judged.get("accuracy").getAsDouble()).isGreaterThan(0.8);

    Path other = SmallGraph.planted(150, 3, 18, 8, 2).write(folder.resolve("other"));
    Path output = folder.resolve("out.csv");
    CommandRun.ok("predict", "--model", model, "--input", other, "--output", output);
    List<String> lines = Files.readAllLines(output);
    assertThat(lines).hasSize(151).startsWith("id,prediction,confidence");
    assertThat(
            IntStream.range(0, 150)
                .filter(i -> lines.get(i + 1).startsWith(i + "," + i % 3 + ","))
                .count())
        .isGreaterThan(120);
  }

  @Test
  void refusesMistakesInOneLine() {
    Path model = folder.resolve("model");
    assertThat(
            CommandRun.refused(
                "train", "graph", "--input", folder, "--model", model, "--solver", "adm"))
        .contains("admm-paper");
    assertThat(
            CommandRun.refused(
                "train", "graph", "--input", folder, "--model", model, "--validation", "v"))
        .contains("split.csv");
    assertThat(CommandRun.refused("train", "graph", "--input", folder, "--model", model))
        .contains("no whole graph");
    assertThat(model).doesNotExist();
    assertThat(CommandRun.ok("methods").out()).contains("--solver", "admm-paper.rho");
  }
}
