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
    assertNothingIsLost(Surface.PARAMS, Surface.params());
  }

  @Test
  void noMetricsKeyIsLost() throws IOException {
    assertNothingIsLost(Surface.METRICS, Surface.metrics(folder));
  }

  @Test
  void noSqlNameIsLost() throws IOException {
    assertNothingIsLost(Surface.SQL, Surface.sql());
  }

  @Test
  void noPartOfAnOutputIsLost() throws Exception {
    assertNothingIsLost(Surface.OUTPUTS, Surface.outputs(folder));
  }

  /** A release has no list of what it did not offer, but the newest has every list. */
  private static void assertNothingIsLost(String list, Set<String> current) throws IOException {
    assertThat(Surface.RELEASES.get(Surface.RELEASES.size() - 1).resolve(list)).exists();
    for (Path release : Surface.RELEASES) {
      if (!Files.exists(release.resolve(list))) {
        continue;
      }
      List<String> released = Files.readAllLines(release.resolve(list));
      assertThat(released).isNotEmpty();
      assertThat(released.stream().filter(line -> !current.contains(line)))
          .as("lost since %s", release.resolve(list))
          .isEmpty();
    }
  }
}
