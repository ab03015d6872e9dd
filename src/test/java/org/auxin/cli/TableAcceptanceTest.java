package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The quality figures of docs/tables.md, with default settings. */
@Tag("acceptance")
class TableAcceptanceTest {
  @TempDir Path folder;

  @Test
  void adult() throws IOException {
    assertThat(PublicTable.ADULT.trainAndTest(folder, "")).isGreaterThanOrEqualTo(0.926);
  }

  @Test
  void titanic() throws IOException {
    assertThat(PublicTable.TITANIC.trainAndTest(folder, "")).isGreaterThanOrEqualTo(0.88);
  }

  @Test
  void california() throws IOException {
    assertThat(PublicTable.CALIFORNIA.trainAndTest(folder, "")).isLessThanOrEqualTo(46_500);
  }

  @Test
  void bikeHours() throws IOException {
    assertThat(PublicTable.BIKE.trainAndTest(folder, "")).isLessThanOrEqualTo(39);
  }
}
