package org.auxin.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every name that a release offered is still there. Names may be added, and never removed. */
class SurfaceTest {
  @TempDir Path folder;

  @Test
  void noCommandOrFlagIsLost() throws IOException {
    assertNothingIsLost(Surface.COMMANDS, Surface.commands());
  }

  @Test
  void noMethodOrOptionIsLost() throws IOException {
    assertNothingIsLost(Surface.OPTIONS, Surface.options());
  }

  @Test
  void noSparkParamIsLost() throws IOException {
    assertNothingIsLost(Surface.PARAMS, Surface.params(folder));
  }

  @Test
  void noMetricsKeyIsLost() throws IOException {
    assertNothingIsLost(Surface.METRICS, Surface.metrics(folder));
  }

  private static void assertNothingIsLost(String list, Set<String> current) throws IOException {
    for (Path release : Surface.RELEASES) {
      List<String> released = Files.readAllLines(release.resolve(list));
      assertThat(released).isNotEmpty();
      assertThat(released.stream().filter(line -> !current.contains(line)))
          .as("lost since %s", release.resolve(list))
          .isEmpty();
    }
  }
}
