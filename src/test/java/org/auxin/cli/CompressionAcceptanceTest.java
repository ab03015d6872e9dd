package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.auxin.TestSpark;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The figures of docs/compression.md, with default settings. */
@Tag("acceptance")
class CompressionAcceptanceTest {
  @TempDir static Path folder;
  private static TrainedMetrics plain;

  @BeforeAll
  static void trainPlainly() {
    plain = train("--codec none");
  }

  @ParameterizedTest
  @CsvSource({"dithered, 8, 0.005", "qcs, 50, 0.01"})
  void aCodecSavesBytesAndLosesLittle(String codec, double gain, double loss) {
    TrainedMetrics packed = train("--codec " + codec);
    assertThat(packed.bytes()).isLessThanOrEqualTo(plain.bytes() / gain);
    assertThat(packed.accuracy()).isGreaterThanOrEqualTo(plain.accuracy() - loss);
  }

  @Test
  void evolvedSamplingLearnsFromHalfTheRows() {
    TrainedMetrics sampled = train("--sampler evolved");
    assertThat(sampled.rows()).isLessThanOrEqualTo(plain.rows() / 2);
    assertThat(sampled.accuracy()).isGreaterThanOrEqualTo(plain.accuracy() - 0.005);
  }

  private static TrainedMetrics train(String flags) {
    return TrainedMetrics.onImages(
        TestSpark.local(), folder, "fashion-mnist", "--layers 256,128 --epochs 10 " + flags);
  }
}
