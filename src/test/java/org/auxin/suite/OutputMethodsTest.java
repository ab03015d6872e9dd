package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.SoftAssertions;
import org.auxin.cli.CommandRun;
import org.auxin.config.MethodChoice;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.restore.Rules;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Every rule, strategy and optimizer learns each kind of output, or refuses it before it begins.
 */
@Tag("acceptance")
class OutputMethodsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"THRESHOLD", "TARGETS"})
  void everyMethodLearnsOrRefuses(ModelOutput output) throws IOException {
    Path file = output.write(folder.resolve("rows.csv"), 600);
    double start = miss(output, file, train(output, file, "--epochs", 1, "--learning-rate", 1e-9));
    List<String> learnt = new ArrayList<>();
    SoftAssertions all = new SoftAssertions();
    for (MethodChoice<?> axis :
        List.of(Rules.CHOICE, MethodRegistry.STRATEGIES, MethodRegistry.OPTIMIZERS)) {
      for (String name : axis.names()) {
        CommandRun run = train(output, file, "--" + axis.option().key(), name);
        if (run.status() == 0) {
          all.assertThat(miss(output, file, run) / start).as(name).isLessThan(0.8);
          learnt.add(name);
        } else {
          all.assertThat(run.err()).as(name).hasLineCount(1).contains(name);
        }
      }
    }
    all.assertAll();
    assertThat(learnt).contains("backprop", "dfa", "local-sgd", "lbfgs");
    if (output == ModelOutput.RECONSTRUCTION) {
      assertThat(learnt).contains("admm", "mac", "lifted", "ep", "dtp");
    }
  }

  private CommandRun train(ModelOutput output, Path file, Object... flags) {
    List<Object> words =
        output.training(
            file,
            folder.resolve("model"),
            "--overwrite",
            "--layers",
            "24,12",
            "--partitions",
            2,
            "--batch",
            32,
            "--epochs",
            30,
            "--rounds",
            3);
    words.addAll(List.of(flags));
    return CommandRun.of(words.toArray());
  }

  private double miss(ModelOutput output, Path file, CommandRun training) {
    training.succeeded();
    JsonObject measures =
        CommandRun.ok("evaluate", "--model", folder.resolve("model"), "--input", file, "--json")
            .json();
    return Stream.of("pinball", "error", "logLoss", "rmse")
        .filter(measures::has)
        .map(measures::get)
        .findFirst()
        .orElseThrow()
        .getAsDouble();
  }
}
