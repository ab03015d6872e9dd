package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The quality figures of docs/benchmarks.md, with default settings. Where those put Auxin ahead of
 * XGBoost 3.2.0, the floor lies beyond XGBoost's figure.
 */
@Tag("acceptance")
class TableAcceptanceTest {
  @TempDir Path folder;

  @Test
  void adult() throws IOException {
    assertThat(PublicTable.ADULT.trainAndTest(folder, 0)).isGreaterThanOrEqualTo(0.9297);
  }

  /** Auxin is level with XGBoost here. One fold of 178 rows can be 0.05 from the mean. */
  @Test
  void titanic() throws IOException {
    double[] folds = new double[PublicTable.TITANIC.folds()];
    for (int fold = 0; fold < folds.length; fold++) {
      folds[fold] = PublicTable.TITANIC.trainAndTest(folder, fold);
    }
    assertThat(folds[0]).isGreaterThanOrEqualTo(0.88);
    assertThat(Arrays.stream(folds).average().orElseThrow()).isGreaterThanOrEqualTo(0.85);
  }

  @Test
  void california() throws IOException {
    assertThat(PublicTable.CALIFORNIA.trainAndTest(folder, 0)).isLessThanOrEqualTo(46_500);
  }

  @Test
  void bikeHours() throws IOException {
    assertThat(PublicTable.BIKE.trainAndTest(folder, 0)).isLessThanOrEqualTo(35);
  }
}
