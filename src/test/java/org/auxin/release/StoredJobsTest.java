package org.auxin.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.ml.CovarianceEstimator;
import org.auxin.ml.GraphClassifier;
import org.auxin.ml.GraphRegressor;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkRegressor;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Everything that release b37963e stored still opens, gives the rows and columns that it gave then,
 * and resumes. Never write these fixtures again: a new release gets a new folder, with a copy of
 * the inputs, which {@link #main} fills.
 */
class StoredJobsTest {
  static final Path FIXTURES = Path.of("src/test/resources/formats/b37963e");
  private static final String STORED = "stored";
  private static final String WITHIN = "within-a-round";
  private static final String EXPECTED = "expected.csv";

  @TempDir static Path copy;

  /** Records this build's formats in the folder that the argument names. */
  public static void main(String[] arguments) throws IOException {
    Path fixtures = Path.of(arguments[0]);
    for (StoredJob job : StoredJob.values()) {
      String more = job.hasCheckpoints ? job.checkpoints(fixtures, "checkpoints") : "";
      job.writing(fixtures, STORED, more).forEach(CommandRun::ok);
      CommandRun.ok(job.reading(fixtures, STORED, EXPECTED));
      FileUtils.deleteDirectory(
          job.in(fixtures).resolve("checkpoints/round-00000" + StoredJob.ROUNDS).toFile());
    }
    recordACheckpointWithinARound(fixtures);
    new Pipeline().setStages(estimators()).save(fixtures.resolve("pipeline").toString());
    TestSpark.local().stop();
    try (Stream<Path> files = Files.walk(fixtures)) {
      for (Path page : files.filter(file -> file.toString().matches(".*\\.(html|crc)")).toList()) {
        Files.delete(page);
      }
    }
  }

  /** Cancels a fit once it has a checkpoint within its second round. */
  private static void recordACheckpointWithinARound(Path fixtures) {
    File saves = StoredJob.HASH.in(fixtures).resolve(WITHIN).toFile();
    SparkContext spark = TestSpark.local().sparkContext();
    SparkListener canceller =
        new SparkListener() {
          @Override
          public void onJobStart(SparkListenerJobStart job) {
            String names = Arrays.toString(saves.list());
            if (names.contains("round-000001") && names.matches(".*within-\\d+[],].*")) {
              spark.cancelAllJobs();
            }
          }
        };
    spark.addSparkListener(canceller);
    String more =
        StoredJob.HASH.checkpoints(fixtures, WITHIN) + " --set spark.checkpoint-seconds=0";
    assertThat(CommandRun.of(StoredJob.HASH.writing(fixtures, "cancelled", more).get(0)).status())
        .isOne();
    spark.removeSparkListener(canceller);
  }

  @BeforeAll
  static void copyTheFixtures() throws IOException {
    FileUtils.copyDirectory(FIXTURES.toFile(), copy.toFile());
  }

  @ParameterizedTest
  @EnumSource(StoredJob.class)
  void whatWasStoredGivesWhatItGave(StoredJob job) throws IOException {
    assertGivesTheExpected(job, STORED);
    if (job.hasCheckpoints) {
      job.writing(copy, "resumed", job.checkpoints(copy, "checkpoints") + " --resume")
          .forEach(CommandRun::ok);
      assertThat(firstRound(job, "resumed"))
          .as("the stored rounds are not trained again")
          .isEqualTo(firstRound(job, STORED));
      // The last round of additive codes is a random search, which another BLAS sends another way.
      if (job != StoredJob.ADDITIVE) {
        assertGivesTheExpected(job, "resumed");
      }
    }
  }

  @Test
  void aCheckpointWithinARoundResumes() throws IOException {
    String more = StoredJob.HASH.checkpoints(copy, WITHIN) + " --resume";
    assertThat(CommandRun.progressOf(StoredJob.HASH.writing(copy, "continued", more).get(0)))
        .containsIgnoringCase("within");
    assertGivesTheExpected(StoredJob.HASH, "continued");
  }

  @Test
  void savedEstimatorsKeepTheirParams() {
    TestSpark.local();
    PipelineStage[] loaded = Pipeline.load(copy.resolve("pipeline").toString()).getStages();
    assertThat(Stream.of(loaded).map(StoredJobsTest::givenParams))
        .containsExactlyElementsOf(
            Stream.of(estimators()).map(StoredJobsTest::givenParams).toList());
  }

  private static String givenParams(PipelineStage stage) {
    return stage.getClass().getName()
        + Stream.of(stage.params())
            .filter(stage::isSet)
            .map(param -> param.name() + "=" + stage.get(param))
            .toList();
  }

  private static PipelineStage[] estimators() {
    return new PipelineStage[] {
      new HashEstimator().setBits(24),
      new NetworkClassifier().setLayers("7"),
      new NetworkRegressor().setLabelCol("price"),
      new GraphClassifier().setConv("sage"),
      new GraphRegressor().setSeed(5),
      new CovarianceEstimator().setPenalty(0.25)
    };
  }

  /** Text must match; a fraction may differ by another machine's rounding. */
  private static void assertGivesTheExpected(StoredJob job, String folder) throws IOException {
    CommandRun.ok(job.reading(copy, folder, folder + ".csv"));
    List<String> expected = Files.readAllLines(job.in(copy).resolve(EXPECTED));
    List<String> found = Files.readAllLines(job.in(copy).resolve(folder + ".csv"));
    assertThat(found).hasSameSizeAs(expected).hasSizeGreaterThan(10).startsWith(expected.get(0));
    for (int row = 1; row < found.size(); row++) {
      String[] fields = found.get(row).split(",", -1);
      String[] stored = expected.get(row).split(",", -1);
      assertThat(fields).hasSameSizeAs(stored);
      for (int i = 0; i < stored.length; i++) {
        if (stored[i].matches("-?\\d+\\.\\d+(E-?\\d+)?")) {
          double value = Double.parseDouble(stored[i]);
          assertThat(Double.parseDouble(fields[i]))
              .isCloseTo(value, within(1e-3 * Math.max(1, Math.abs(value))));
        } else {
          assertThat(fields[i]).isEqualTo(stored[i]);
        }
      }
    }
  }

  /** It includes the round's time, which no second run would repeat. */
  private static String firstRound(StoredJob job, String folder) throws IOException {
    return Json.object(Files.readString(job.in(copy).resolve(folder + "/metrics.json")))
        .getAsJsonArray("rounds")
        .get(0)
        .toString();
  }
}
