package org.auxin.hashing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.SharedData;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The precision figures of docs/hashing.md, with default settings on real SIFT vectors. Each test
 * also measures its start, {@code --rounds 0}, so that it fails if the rounds do nothing.
 */
@Tag("acceptance")
class HashAcceptanceTest {
  private static final String[] SMALL = {
    "siftsmall/siftsmall_base.fvecs",
    "siftsmall/siftsmall_query.fvecs",
    "siftsmall/siftsmall_groundtruth.ivecs"
  };
  private static final String[] LARGE = {
    "sift250k/base.bvecs", "sift250k/query.bvecs", "sift250k/groundtruth.ivecs"
  };

  @TempDir Path folder;

  /**
   * Precision of 100 retrieved against 100 true neighbours; NaN for a ranking that is not offered.
   */
  private record Precision(double hamming, double asymmetric) {}

  /** The gain under Hamming is within the spread between runs, so only its mean is held. */
  @Test
  void siftsmallOnOneTwoAndEightPartitions() {
    List<Precision> all = new ArrayList<>();
    double hammingGains = 0;
    for (int partitions : new int[] {1, 2, 8}) {
      Precision start = measure(SMALL, "--partitions", partitions, "--rounds", 0);
      Precision precision = measure(SMALL, "--partitions", partitions);
      assertThat(precision.hamming).isGreaterThanOrEqualTo(0.48);
      hammingGains += precision.hamming - start.hamming;
      assertThat(precision.asymmetric)
          .isGreaterThanOrEqualTo(0.595)
          .isGreaterThan(start.asymmetric + 0.005);
      for (Precision other : all) {
        assertThat(precision.hamming).isCloseTo(other.hamming, within(0.015));
        assertThat(precision.asymmetric).isCloseTo(other.asymmetric, within(0.015));
      }
      all.add(precision);
    }
    assertThat(hammingGains / all.size()).isPositive();
  }

  @Test
  void siftsmallAtSixteenBits() {
    double start = measure(SMALL, "--bits", 16, "--rounds", 0).hamming;
    assertThat(measure(SMALL, "--bits", 16).hamming)
        .isGreaterThanOrEqualTo(0.26)
        .isGreaterThan(start + 0.02);
  }

  /** Here the rounds' gain under Hamming is within the noise, and they must not lose. */
  @Test
  void sift250k() {
    Precision start = measure(LARGE, "--rounds", 0);
    Precision precision = measure(LARGE);

    assertThat(precision.hamming)
        .isGreaterThanOrEqualTo(0.295)
        .isGreaterThan(start.hamming - 0.003);
    assertThat(precision.asymmetric)
        .isGreaterThanOrEqualTo(0.433)
        .isGreaterThan(start.asymmetric + 0.003);
  }

  @Test
  void optimizedCodes() {
    assertBeatsItsStart(SMALL, "optimized", 0.66, 0.01);
    assertBeatsItsStart(LARGE, "optimized", 0.54, 0.02);
  }

  @Test
  void additiveCodes() {
    assertBeatsItsStart(SMALL, "additive", 0.75, 0.05);
    assertBeatsItsStart(LARGE, "additive", 0.65, 0.05);
  }

  private void assertBeatsItsStart(String[] files, String codes, double floor, double gain) {
    double start = measure(files, "--codes", codes, "--rounds", 0).asymmetric;
    assertThat(measure(files, "--codes", codes).asymmetric)
        .isGreaterThanOrEqualTo(floor)
        .isGreaterThan(start + gain);
  }

  /** Of 64-bit codes, unless the flags say otherwise. */
  private Precision measure(String[] files, Object... flags) {
    Path base = SharedData.path(files[0]);
    List<Object> train =
        new ArrayList<>(
            List.of("train", "hash", "--input", base, "--model", folder, "--overwrite"));
    train.addAll(List.of(flags));
    String saved = CommandRun.ok(train.toArray()).out();
    JsonObject measures =
        CommandRun.ok(
                "evaluate",
                "--model",
                folder,
                "--input",
                base,
                "--queries",
                SharedData.path(files[1]),
                "--truth",
                SharedData.path(files[2]),
                "--json")
            .json();
    Precision precision =
        new Precision(
            measures.has("hammingPrecision")
                ? measures.get("hammingPrecision").getAsDouble()
                : Double.NaN,
            measures.get("asymmetricPrecision").getAsDouble());
    System.out.print(files[0] + " " + List.of(flags) + ": " + precision + ". " + saved);
    return precision;
  }
}
