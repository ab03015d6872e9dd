package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.SharedData;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The quality figures of docs/networks.md, with default settings. */
@Tag("acceptance")
class NetworkAcceptanceTest {
  @TempDir Path folder;

  @Test
  void fashionMnistDense() {
    assertThat(onImages("fashion-mnist", "--layers 256,128 --epochs 10"))
        .isGreaterThanOrEqualTo(0.89);
  }

  @Test
  void fashionMnistReachesThePerceptronsAccuracyInThreeEpochs() {
    assertThat(onImages("fashion-mnist", "--layers 256,128 --epochs 3"))
        .isGreaterThanOrEqualTo(0.878);
  }

  @Test
  void fashionMnistConvolutional() {
    assertThat(onImages("fashion-mnist", "--layers conv16,pool,conv32,pool,128 --epochs 10"))
        .isGreaterThanOrEqualTo(0.91);
  }

  @Test
  void mnist() {
    assertThat(onImages("mnist", "--layers 256,128")).isGreaterThanOrEqualTo(0.98);
  }

  @Test
  void pendigits() {
    Path train = SharedData.path("tables/pendigits");
    assertThat(
            measure("accuracy", train, SharedData.path("tables/pendigits.t"), "--layers 256,128"))
        .isGreaterThanOrEqualTo(0.965);
  }

  @Test
  void whiteWineQuality() throws IOException {
    List<String> lines = Files.readAllLines(SharedData.path("tables/winequality-white.csv"));
    List<String> train = new ArrayList<>(lines.subList(0, 1));
    List<String> test = new ArrayList<>(train);
    for (int i = 1; i < lines.size(); i++) {
      (i % 5 == 0 ? test : train).add(lines.get(i));
    }
    Path trainFile = Files.write(folder.resolve("train.csv"), train);
    Path testFile = Files.write(folder.resolve("test.csv"), test);
    assertThat(
            measure("rmse", trainFile, testFile, "--layers 256,128 --task regress --label quality"))
        .isLessThanOrEqualTo(0.74);
  }

  private double onImages(String set, String flags) {
    Path train = SharedData.path(set + "/train-images-idx3-ubyte.gz");
    return measure("accuracy", train, SharedData.path(set + "/t10k-images-idx3-ubyte.gz"), flags);
  }

  private double measure(String name, Path train, Path test, String flags) {
    Path model = folder.resolve("model");
    List<Object> words =
        new ArrayList<>(List.of("train", "network", "--input", train, "--model", model));
    words.addAll(List.of(flags.split(" ", -1)));
    String trained = Run.ok(words.toArray()).out();
    JsonObject measures = Run.ok("evaluate", "--model", model, "--input", test, "--json").json();
    System.out.print(train + " " + flags + ": " + measures + "\n  " + trained);
    return measures.get(name).getAsDouble();
  }
}
