package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.SharedData;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The quality figures of ADMM and MAC in docs/rules.md, on MNIST. */
@Tag("acceptance")
class CoordinatesAcceptanceTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {"admm; 500,600; 0.98", "admm --batch 1500; 500,600; 0.98", "mac; 256,128; 0.95"})
  void mnist(String rule, String layers, double least) {
    Path model = folder.resolve("model");
    Path train = SharedData.path("mnist/train-images-idx3-ubyte.gz");
    Path test = SharedData.path("mnist/t10k-images-idx3-ubyte.gz");
    List<Object> words =
        new ArrayList<>(
            List.of(
                "train",
                "network",
                "--input",
                train,
                "--model",
                model,
                "--layers",
                layers,
                "--rule"));
    words.addAll(List.of(rule.split(" ", -1)));
    String trained = CommandRun.ok(words.toArray()).out();
    JsonObject measures =
        CommandRun.ok("evaluate", "--model", model, "--input", test, "--json").json();
    System.out.print(rule + " " + layers + ": " + measures + "\n  " + trained);
    assertThat(measures.get("accuracy").getAsDouble()).isGreaterThanOrEqualTo(least);
  }
}
