package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.auxin.cli.CommandRun;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The files that the project ships beside its code must keep working. */
class JobFilesTest {
  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(names = {"HASH", "NETWORK", "GRAPH"})
  void theExampleJobTrainsWithItsOptions(ModelKind kind) throws IOException {
    Path job = Path.of("conf", kind.command() + ".conf");
    Path model = folder.resolve("model");
    CommandRun.ok(
        "train",
        kind.command(),
        "--config",
        job,
        "--input",
        kind.input(folder),
        "--model",
        model,
        "--rounds",
        1);
    JsonObject settings =
        Json.object(Files.readString(model.resolve("model.json"))).getAsJsonObject("settings");
    List<String> options =
        Files.readAllLines(job).stream()
            .filter(line -> line.matches("[\\w-]+\\.[\\w-]+ = .*"))
            .toList();
    assertThat(options)
        .isNotEmpty()
        .allSatisfy(
            line ->
                assertThat(settings.get(line.split(" = ")[0]).getAsString())
                    .isEqualTo(line.split(" = ")[1]));
  }

  @Test
  void thePageOfMethodsIsCurrent() {
    assertThat(Path.of("docs/methods.md"))
        .as("rewrite it with: submit/auxin methods --markdown")
        .hasContent(CommandRun.ok("methods", "--markdown").out());
  }
}
