package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.auxin.TestSpark;
import org.auxin.cluster.ModelKind;
import org.auxin.config.Arguments;
import org.auxin.config.Settings;
import org.auxin.job.ColumnName;
import org.auxin.job.compare.CompareJob;
import org.auxin.job.network.NetworkJob;
import org.auxin.job.network.TargetColumns;
import org.auxin.model.format.Json;
import org.auxin.network.Task;
import org.auxin.rounds.Progress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompareCommandTest {
  @TempDir Path folder;

  @Test
  void failingMethodsLoseNoOtherAndARowCanBeTrainedAgain() throws IOException {
    Path input = ModelKind.NETWORK.input(folder);
    String printed =
        CommandRun.ok(
                compare(
                    input,
                    "--methods admm+dimat,sgd+sgd.rate=1e+9,local-sgd+adam --set adam.rate=0.01"))
            .out();
    assertThat(printed)
        .containsPattern("admm\\+dimat +- .*refused: .*nearest that works")
        .containsPattern("1e\\+9 .*diverged: ")
        .containsPattern("local-sgd\\+adam +0\\.\\d{4} +[\\d.]+ +2 +[\\d.]+ kB")
        .contains("Report: " + output().resolve("report.html"));
    assertThat(Files.readAllLines(output().resolve("comparison.csv")))
        .hasSize(4)
        .startsWith(
            "method,status,validationAccuracy,trainSeconds,rounds,bytesSent,flags,reason,validationLoss,auc");

    JsonObject row =
        json(output().resolve("comparison.json"))
            .getAsJsonArray("methods")
            .get(2)
            .getAsJsonObject();
    Path model = folder.resolve("model");
    CommandRun.ok(
        words(
            List.of("train", "network", "--input", input, "--model", model),
            row.get("flags").getAsString()));
    JsonObject alone = json(model.resolve("metrics.json"));
    assertThat(row.get("flags").getAsString()).contains("adam.rate=0.01");
    assertThat(row.get("bytesSent")).isEqualTo(alone.get("bytesSent"));
    assertThat(row.getAsJsonObject("metrics").get("assessment")).isEqualTo(alone.get("assessment"));
    assertThat(CommandRun.diagonalShare(alone))
        .isEqualTo(row.get("validationAccuracy").getAsDouble());
    JsonElement kept = alone.getAsJsonArray("rounds").get(alone.get("savedRound").getAsInt() - 1);
    assertThat(row.get("validationAccuracy"))
        .isEqualTo(kept.getAsJsonObject().get("validationAccuracy"));
  }

  @Test
  void theUsualMethodsHoldDimatOnlyIfASettingNeedsIt() {
    assertThat(usualMethods("merge=average")).contains("gossip").doesNotContain("dimat");
    for (String setting : List.of("merge=activations", "dimat.track=never")) {
      assertThat(usualMethods(setting)).contains("dimat").doesNotContain("gossip");
    }
  }

  private static String usualMethods(String setting) {
    Settings given = Settings.parse(setting);
    Arguments arguments =
        new Arguments(
            given.where(key -> !key.contains(".")), given.where(key -> key.contains(".")));
    return new CompareJob(
            new NetworkJob(
                arguments,
                new TargetColumns(Task.CLASSIFY, "label", List.of()),
                new ColumnName("features", false),
                List.of(),
                "",
                Progress.SILENT),
            "")
        .methods();
  }

  @Test
  void moreMethodsReadNoMoreAndAnOutputIsReplacedOnlyOnRequest() {
    Path input = ModelKind.NETWORK.input(folder);
    long one = bytesRead(compare(input, "--methods adam"));
    assertThat(CommandRun.refused(compare(input, "--methods adam"))).contains("--overwrite");
    assertThat(bytesRead(compare(input, "--overwrite --topology complete --rounds 1")))
        .isPositive()
        .isEqualTo(one);
    assertThat(output().resolve("comparison.csv"))
        .content()
        .doesNotContain("refused", "failed", "diverged")
        .containsOnlyOnce("--topology complete");
  }

  @Test
  void aCrashLosesNoOtherMethod() {
    Configuration hadoop = TestSpark.context().hadoopConfiguration();
    hadoop.setClass("fs.broken.impl", Broken.class, FileSystem.class);
    try {
      assertThat(
              CommandRun.ok(
                      compare(
                          ModelKind.NETWORK.input(folder),
                          "--methods dimat+topology=broken:/matrix,sgd"))
                  .out())
          .containsPattern("failed: .*out of order\nsgd +0\\.");
    } finally {
      hadoop.unset("fs.broken.impl");
    }
  }

  /** Storage that fails in a way that nothing expects. */
  static final class Broken extends RawLocalFileSystem {
    @Override
    public void initialize(URI uri, Configuration settings) {
      throw new IllegalStateException("out of order");
    }
  }

  @Test
  void whenNoMethodTrainsNothingIsWritten() throws IOException {
    Path input = Files.writeString(folder.resolve("same.csv"), "x,label\n1,a\n2,a\n3,a\n");
    CommandRun run = CommandRun.of(compare(input, "--methods adam,sgd"));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).containsOnlyOnce("two classes or more");
    assertThat(output()).doesNotExist();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--methods adam,dimta | Did you mean dimat?",
        "--methods adam,sgd+sgd.rat=1 | Did you mean sgd.rate?",
        "--methods adam,sgd+sgd.rate=fast | cannot be 'fast'",
        "--methods adam,rule=bakprop | Did you mean backprop?",
        "--methods adam,,sgd | empty name",
        "--methods adam,adam | twice",
        "--methods adam+sgd | comma",
        "--methods adam,sgd+layers=4 | share one network",
        "--methods adam --set sgd.rate=1 | no effect",
        "--methods admm+dimat | nearest that works",
        "--layers wide | wide",
      })
  void mistakesAreRefusedBeforeTheDataIsRead(String flags, String message) {
    assertThat(CommandRun.refused(compare(folder.resolve("absent.csv"), flags))).contains(message);
  }

  private static long bytesRead(Object[] command) {
    FileSystem.getGlobalStorageStatistics().reset();
    CommandRun.ok(command);
    return FileSystem.getGlobalStorageStatistics().get("file").getLong("bytesRead");
  }

  private Object[] compare(Path input, String flags) {
    return words(List.of("compare", "--input", input, "--output", output()), flags);
  }

  private static Object[] words(List<Object> command, String flags) {
    List<Object> words = new ArrayList<>(command);
    words.addAll(List.of(("--layers 8 --epochs 2 " + flags).split(" ", -1)));
    return words.toArray();
  }

  private Path output() {
    return folder.resolve("comparison");
  }

  private static JsonObject json(Path file) throws IOException {
    return Json.object(Files.readString(file));
  }

  @Test
  void everyMethodIsJudgedByOneRule() throws IOException {
    Path input = ModelKind.NETWORK.input(folder);
    for (String rule : List.of("", " --overwrite --set network.select=loss")) {
      String printed =
          CommandRun.ok(compare(input, "--methods adam+epochs=6+learning-rate=0.1,lbfgs" + rule))
              .out();
      assertThat(printed).containsPattern("sent +loss +AUC");
      String key = rule.isEmpty() ? "validationAccuracy" : "validationLoss";
      for (JsonElement method :
          json(output().resolve("comparison.json")).getAsJsonArray("methods")) {
        JsonObject row = method.getAsJsonObject();
        JsonObject metrics = row.getAsJsonObject("metrics");
        DoubleSummaryStatistics rounds =
            metrics.getAsJsonArray("rounds").asList().stream()
                .mapToDouble(round -> round.getAsJsonObject().get(key).getAsDouble())
                .summaryStatistics();
        assertThat(row.get(key).getAsDouble())
            .isEqualTo(rule.isEmpty() ? rounds.getMax() : rounds.getMin());
        assertThat(row.get("auc"))
            .isEqualTo(metrics.getAsJsonObject("assessment").getAsJsonArray("auc").get(0));
      }
      assertThat(output().resolve("report.html"))
          .content()
          .contains(
              "Every method is judged at its round of "
                  + (rule.isEmpty() ? "best validation accuracy" : "least loss"));
    }
  }
}
