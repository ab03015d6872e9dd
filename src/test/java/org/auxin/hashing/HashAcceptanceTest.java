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

/** The precision figures of docs/hashing.md, with default settings on real SIFT vectors. */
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

  /** Precision of 100 retrieved against 100 true neighbours. */
  private record Precision(double hamming, double asymmetric) {}

  @Test
  void siftsmallOnOneTwoAndEightPartitions() {
    List<Precision> all = new ArrayList<>();
    for (int partitions : new int[] {1, 2, 8}) {
      Precision precision = measure(SMALL, "--bits", 64, "--partitions", partitions);
      assertThat(precision.hamming).isGreaterThanOrEqualTo(0.465);
      assertThat(precision.asymmetric).isGreaterThanOrEqualTo(0.58);
      for (Precision other : all) {
        assertThat(precision.hamming).isCloseTo(other.hamming, within(0.015));
        assertThat(precision.asymmetric).isCloseTo(other.asymmetric, within(0.015));
      }
      all.add(precision);
    }
  }

  @Test
  void siftsmallAtSixteenBits() {
    assertThat(measure(SMALL, "--bits", 16).hamming).isGreaterThanOrEqualTo(0.26);
  }

  @Test
  void sift250k() {
    Precision precision = measure(LARGE, "--bits", 64);
    assertThat(precision.hamming).isGreaterThanOrEqualTo(0.295);
    assertThat(precision.asymmetric).isGreaterThanOrEqualTo(0.42);
  }

  @Test
  void optimizedCodes() {
    assertThat(measure(SMALL, "--bits", 64, "--codes", "optimized").asymmetric)
        .isGreaterThanOrEqualTo(0.63);
    assertThat(measure(LARGE, "--bits", 64, "--codes", "optimized").asymmetric)
        .isGreaterThanOrEqualTo(0.50);
  }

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
            measures.get("hammingPrecision").getAsDouble(),
            measures.get("asymmetricPrecision").getAsDouble());
    System.out.print(files[0] + " " + List.of(flags) + ": " + precision + ". " + saved);
    return precision;
  }
}
