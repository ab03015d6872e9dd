package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.format.Json;
import org.auxin.network.ToyProblems;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NetworkCommandTest {
  private static final List<String> NAMES = List.of("ash", "=elm", "yew");
  private static final RowBlock ROWS = ToyProblems.clusters(300, 1);

  @TempDir Path folder;

  private Path table() throws IOException {
    List<String> lines = new ArrayList<>(List.of("a,b,c,d,e,f,g,h,tree"));
    for (int i = 0; i < ROWS.count(); i++) {
      StringBuilder line = new StringBuilder();
      for (float value : row(i)) {
        line.append(value).append(',');
      }
      lines.add(line + NAMES.get((int) ROWS.labels()[i]));
    }
    return Files.write(folder.resolve("trees.csv"), lines);
  }

  private static float[] row(int index) {
    float[] values = new float[ToyProblems.WIDTH];
    ROWS.rows().copyRow(index, values, 0);
    return values;
  }

  private Object[] train(String flags) throws IOException {
    List<Object> words =
        new ArrayList<>(List.of("train", "network", "--input", table(), "--model", model()));
    words.addAll(List.of(("--label tree --layers 32 --batch 16 " + flags).split(" ", -1)));
    return words.toArray();
  }

  private Path model() {
    return folder.resolve("model");
  }

  private JsonObject metrics() throws IOException {
    return Json.object(Files.readString(model().resolve("metrics.json")));
  }

  @Test
  void trainsEvaluatesAndPredictsAsThePlainLoaderDoes() throws IOException {
    assertThat(
            CommandRun.progressOf(
                train("--epochs 10 --rounds 2 --set adam.rate=0.02 --validation " + table())))
        .contains("round 2/2", "validationAccuracy");
    assertThat(metrics().get("runner").getAsString()).isEqualTo("peers");
    JsonObject quality =
        CommandRun.ok("evaluate", "--model", model(), "--input", table(), "--json").json();
    assertThat(quality.get("accuracy").getAsDouble()).isGreaterThan(0.97);
    assertThat(quality.get("macroF1").getAsDouble()).isBetween(0.97, 1.0001);
    assertThat(CommandRun.ok("inspect", "--model", model()).out())
        .contains("layers.0.0.weight", " x 32", "encoding.edges", "yew");

    Path output = folder.resolve("out.csv");
    CommandRun.ok(
        "predict", "--model", model(), "--input", table(), "--output", output, "--probabilities");
    List<String> lines = Files.readAllLines(output);
    assertThat(lines)
        .hasSize(301)
        .first()
        .isEqualTo("id,prediction,confidence,probability_=elm,probability_ash,probability_yew");
    NetworkPredictor predictor = NetworkPredictor.load(model());
    for (int i = 0; i < ROWS.count(); i++) {
      String[] cells = lines.get(i + 1).split(",", -1);
      assertThat(cells)
          .startsWith(String.valueOf(i), predictor.classify(row(i)).replace("=", "'="));
      assertThat(Double.parseDouble(cells[4]))
          .isCloseTo(predictor.probabilities(row(i))[1], within(1e-4));
    }
    assertThatThrownBy(() -> predictor.classify(new float[3])).hasMessageContaining("takes 8");
    assertThatThrownBy(() -> predictor.regress(row(0))).hasMessageContaining("is a classifier");
  }

  @Test
  void withTooFewSlotsAutoTakesStagesAndSaysSoWherePeersRefuses() throws IOException {
    assertThat(CommandRun.refused(train("--partitions 3 --runner peers")))
        .contains("need 3 task slots");
    assertThat(CommandRun.progressOf(train("--partitions 3 --epochs 1")))
        .contains("--runner stages with --strategy local-sgd, because 3 partitions need");
    assertThat(metrics().get("runner").getAsString()).isEqualTo("stages");
  }

  @Test
  void peersResumeFromACheckpointToTheSameWeights() throws IOException {
    Path checkpoints = folder.resolve("checkpoints");
    String flags = "--epochs 3 --set network.hold-out=0.2 --overwrite --checkpoint " + checkpoints;
    CommandRun.ok(train(flags));
    byte[] weights = Files.readAllBytes(model().resolve("weights.safetensors"));
    Files.move(checkpoints.resolve("round-000003"), folder.resolve("lost"));
    assertThat(CommandRun.progressOf(train(flags + " --resume")))
        .contains("Resuming after round 2", "round 3/3");
    assertThat(model().resolve("weights.safetensors")).hasBinaryContent(weights);
  }

  @Test
  void divergenceSavesTheLastGoodModelAndFails() throws IOException {
    CommandRun run =
        CommandRun.of(
            train(
                "--epochs 50 --optimizer sgd --set sgd.rate=1 --set network.loss=squared --set schedule.warm-up=1"));
    assertThat(run.status()).as(run.err()).isEqualTo(2);
    assertThat(run.err())
        .contains("diverged in round " + metrics().get("divergedRound"), "It is saved in");
    assertThat(NetworkPredictor.load(model()).probabilities(row(0))[0]).isBetween(0.0, 1.0);
  }

  @Test
  void saysWhenAnEarlierRoundIsKept() throws IOException {
    // Against shifted labels, learning makes the validation result worse.
    List<String> shifted =
        Files.readAllLines(table()).stream()
            .map(
                line ->
                    line.replace("ash", "?")
                        .replace("yew", "ash")
                        .replace("=elm", "yew")
                        .replace("?", "=elm"))
            .toList();
    Path validation = Files.write(folder.resolve("shifted.csv"), shifted);
    String printed =
        CommandRun.ok(train("--epochs 3 --learning-rate 0.005 --validation " + validation)).out();
    int kept = metrics().get("savedRound").getAsInt();
    assertThat(kept).isLessThan(3);
    assertThat(printed).contains("(round " + kept + " did best on held-out rows and is kept)");
  }

  @Test
  void agentsAreJudgedOnHeldOutRowsOfAllClasses() throws IOException {
    // Agent 1 trains on one class. With a learning rate this large, what it learns alone outweighs
    // the little that it takes from agent 0, so it can be right on about a third of all rows.
    Path topology = Files.writeString(folder.resolve("topology.csv"), "0.99,0.01\n0.01,0.99\n");
    CommandRun.ok(
        train(
            "--strategy dimat --merge average --shards by-label --partitions 2 --epochs 5 --rounds 1"
                + " --learning-rate 0.05 --set network.hold-out=0.3 --topology "
                + topology));
    JsonObject round = metrics().getAsJsonArray("rounds").get(0).getAsJsonObject();
    assertThat(round.get("agentAccuracy.1").getAsDouble()).isBetween(0.15, 0.55);
  }

  @Test
  void refusesMistakesAndListsTheMethods() throws IOException {
    assertThat(CommandRun.refused(train("--set sgd.rate=0.1")))
        .contains("sgd.rate is not an option of the chosen methods");
    assertThat(CommandRun.refused(train("--task regres"))).contains("classify, regress");
    assertThat(CommandRun.refused(train("--strategy synch"))).contains("Did you mean sync?");
    assertThat(CommandRun.ok("methods").out()).contains("--rule", "backprop", "local-sgd.steps=50");
  }
}
