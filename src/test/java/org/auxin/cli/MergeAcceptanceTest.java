package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.SharedData;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The accuracy and byte figures of docs/merging.md, on Fashion-MNIST with default settings. */
@Tag("acceptance")
class MergeAcceptanceTest {
  private static final String GOSSIP = "--layers 256,128 --strategy gossip --partitions 5 ";
  private static final String DIMAT = "--layers 256,128 --strategy dimat --partitions 5 ";

  @TempDir Path folder;

  private record Figures(double accuracy, long bytes) {}

  @Test
  void matchingJoinsIndependentStartsInOneMerge() {
    String once = DIMAT + "--start independent --topology complete --rounds 1 --merge ";
    double matched = run(once + "activations").accuracy;
    assertThat(matched).isGreaterThanOrEqualTo(0.78);
    assertThat(run(once + "average").accuracy).isLessThan(matched - 0.3);
  }

  @Test
  void independentStartsOnARing() {
    assertThat(run(DIMAT + "--start independent --rounds 20 --merge activations").accuracy)
        .isGreaterThanOrEqualTo(0.87);
  }

  /** Five partitions of sync send each parameter 8 times in each of 4,690 steps. */
  @Test
  void twoClassesAnAgentOnARing() {
    Figures tracked = run(GOSSIP + "--shards by-label");
    assertThat(tracked.accuracy).isGreaterThanOrEqualTo(0.86);
    assertThat(tracked.bytes).isLessThanOrEqualTo(4_690L * 8 * 235_146 * Float.BYTES / 10);
  }

  @ParameterizedTest
  @CsvSource({
    "by-label --topology complete,0.86",
    "dirichlet,0.86",
    "by-label --set gossip.track=never,0.80"
  })
  void otherSkewedShards(String flags, double least) {
    assertThat(run(GOSSIP + "--shards " + flags).accuracy).isGreaterThanOrEqualTo(least);
  }

  @Test
  void resistBesideLocalSgd() {
    Figures local = run("--layers 16xres64 --partitions 4 --strategy local-sgd");
    Figures resist = run("--layers 16xres64 --partitions 4 --strategy resist");
    assertThat(resist.accuracy).isGreaterThanOrEqualTo(local.accuracy - 0.01);
    assertThat((double) resist.bytes).isLessThanOrEqualTo(0.6 * local.bytes);
  }

  private Figures run(String flags) {
    Path model = folder.resolve("model");
    Path train = SharedData.path("fashion-mnist/train-images-idx3-ubyte.gz");
    Path test = SharedData.path("fashion-mnist/t10k-images-idx3-ubyte.gz");
    List<Object> words =
        new ArrayList<>(
            List.of("train", "network", "--input", train, "--model", model, "--overwrite"));
    words.addAll(List.of(flags.split(" ", -1)));
    String trained = CommandRun.ok(words.toArray()).out();
    JsonObject measures =
        CommandRun.ok("evaluate", "--model", model, "--input", test, "--json").json();
    System.out.print(flags + ": " + measures + "\n  " + trained);
    JsonObject metrics =
        Json.object(NetworkClassificationModel.load(model.toString()).metricsJson());
    return new Figures(
        measures.get("accuracy").getAsDouble(), metrics.get("bytesSent").getAsLong());
  }
}
