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
 * also measures its start, {@code --rounds 0}, and asks for a gain wherever the rounds earn one.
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

  /** Another seed moves these gains by up to 0.03 on the small set, and by 0.002 on the large. */
  @Test
  void theRoundsLiftAStartFromPrincipalAxes() {
    assertGains(SMALL, new Precision(0.34, 0.535), new Precision(0.04, 0.035), "--init", "pca");
    assertGains(LARGE, new Precision(0.215, 0.355), new Precision(0.03, 0.04), "--init", "pca");
  }

  @Test
  void theRoundsLiftItqAtSixteenBits() {
    assertGains(SMALL, new Precision(0.26, 0.31), new Precision(0.02, 0.04), "--bits", 16);
  }

  /** The gain under Hamming is within the spread between runs, so only its mean is held. */
  @Test
  void siftsmallOnOneTwoAndEightPartitions() {
    List<Precision> all = new ArrayList<>();
    double hammingGains = 0;
    for (int partitions : new int[] {1, 2, 8}) {
      Precision start = measure(SMALL, "--partitions", partitions, "--rounds", 0);
      Precision precision = measure(SMALL, "--partitions", partitions);
      assertThat(start.hamming).as("ITQ, whose own start has 0.30").isGreaterThanOrEqualTo(0.47);
      assertThat(precision.hamming).isGreaterThanOrEqualTo(Math.max(0.48, start.hamming - 0.003));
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

  /**
   * At 64 bits the precision on this set is ITQ's, so the floors are held by ITQ alone. They lie
   * far above the 0.19 and 0.31 of the principal axes that it turns. The rounds must not lose.
   */
  @Test
  void onSift250kItqEarnsThePrecisionAndTheRoundsKeepIt() {
    Precision itq = measure(LARGE, "--rounds", 0);
    assertThat(itq.hamming).isGreaterThanOrEqualTo(0.298);
    assertThat(itq.asymmetric).isGreaterThanOrEqualTo(0.43);

    Precision trained = measure(LARGE);
    assertThat(trained.hamming).isGreaterThan(itq.hamming - 0.003);
    assertThat(trained.asymmetric).isGreaterThanOrEqualTo(Math.max(0.433, itq.asymmetric));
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

  private void assertGains(
      String[] files, Precision floor, Precision gain, String flag, Object value) {
    Precision start = measure(files, flag, value, "--rounds", 0);
    Precision trained = measure(files, flag, value);
    assertThat(trained.hamming)
        .isGreaterThanOrEqualTo(floor.hamming)
        .isGreaterThan(start.hamming + gain.hamming);
    assertThat(trained.asymmetric)
        .isGreaterThanOrEqualTo(floor.asymmetric)
        .isGreaterThan(start.asymmetric + gain.asymmetric);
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
