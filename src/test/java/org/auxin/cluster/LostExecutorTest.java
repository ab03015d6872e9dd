package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.ml.Frames;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.search.BruteForce;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Real executor JVMs, one of which is killed without warning. */
@Tag("cluster")
class LostExecutorTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "HASH, stages, false",
    "NETWORK, peers, true",
    "NETWORK, peers, false",
    "GRAPH, stages, true"
  })
  void theFitEndsWithTheSameBits(ModelKind kind, String runner, boolean checkpoints)
      throws Exception {
    SparkSession spark = Kills.cluster();
    Path input = kind.input(folder);
    byte[] expected;
    int jobs;
    try (AfterJobs counter = new AfterJobs(spark, 0, () -> {})) {
      expected = kind.weights(spark, input, flags(runner, checkpoints, "calm"));
      jobs = counter.count();
    }
    List<ProcessHandle> killed = new CopyOnWriteArrayList<>();
    try (AfterJobs killer =
        new AfterJobs(spark, jobs - 3, () -> killed.add(Kills.killAnExecutor()))) {
      assertThat(kind.weights(spark, input, flags(runner, checkpoints, "rough")))
          .isEqualTo(expected);
      assertThat(killer.count()).as("lost work was done again").isGreaterThan(jobs);
    }
    assertThat(killed).singleElement().matches(executor -> !executor.isAlive());
  }

  /** The input comes from a shuffle, so what is computed again comes in another order. */
  @Test
  void aNeighbourJoinEndsWithTheSameNeighbours() throws Exception {
    SparkSession spark = Kills.cluster();
    // Each run gets a DataFrame of its own, or the second would reuse the first one's shuffle.
    Supplier<Dataset<Row>> rows =
        () ->
            Frames.of(spark, BruteForce.rows(0, 16_000, 12), 3).repartition(4, functions.col("id"));
    KnnJoin join = new KnnJoin().setK(3).setRecall(0.9);
    Map<Long, List<BruteForce.Hit>> expected;
    int jobs;
    int tasks;
    try (AfterJobs counter = new AfterJobs(spark, 0, () -> {})) {
      expected = Frames.lists(join.selfJoin(rows.get()));
      jobs = counter.count();
      tasks = counter.finishedTasks();
    }
    List<ProcessHandle> killed = new CopyOnWriteArrayList<>();
    try (AfterJobs killer =
        new AfterJobs(spark, jobs - 1, () -> killed.add(Kills.killAnExecutor()))) {
      assertThat(Frames.lists(join.selfJoin(rows.get()))).isEqualTo(expected);
      assertThat(killer.finishedTasks()).as("lost work was done again").isGreaterThan(tasks);
    }
    assertThat(killed).singleElement().matches(executor -> !executor.isAlive());
    assertThat(
            Frames.lists(
                join.selfJoin(Frames.of(TestSpark.local(), BruteForce.rows(0, 16_000, 12), 1))))
        .isEqualTo(expected);
  }

  /** The executor dies with shortlists whose shuffles have been freed. */
  @Test
  void aJoinInTwoPassesEndsWithTheSameNeighbours() throws Exception {
    SparkSession spark = Kills.cluster();
    Dataset<Row> rows = Frames.of(spark, BruteForce.steepRows(0, 2400, 512), 3);
    KnnJoin join = Frames.scaledDown(new KnnJoin(), 800 << 10);
    Map<Long, List<BruteForce.Hit>> expected;
    int jobs;
    try (AfterJobs counter = new AfterJobs(spark, 0, () -> {})) {
      SearchResult result = join.selfJoin(rows);
      assertThat(result.reportHtml()).contains("principal components");
      expected = Frames.lists(result);
      jobs = counter.count();
    }
    List<ProcessHandle> killed = new CopyOnWriteArrayList<>();
    try (AfterJobs unused =
        new AfterJobs(spark, jobs - 2, () -> killed.add(Kills.killAnExecutor()))) {
      assertThat(Frames.lists(join.selfJoin(rows))).isEqualTo(expected);
    }
    assertThat(killed).singleElement().matches(executor -> !executor.isAlive());
  }

  /** The executor dies with the attributes of rows, and with shards of texts. */
  @Test
  void aJoinOfTextsUnderConditionsEndsWithTheSameNeighbours() throws Exception {
    SparkSession spark = Kills.cluster();
    Supplier<Dataset<Row>> rows =
        () ->
            spark
                .range(4000)
                .selectExpr(
                    "id",
                    "concat(md5(string(id div 4)), ' ', id) as name",
                    "if(id < 3200, 0, id % 20) as shop",
                    "id % 3 as kind")
                .repartition(4, functions.col("id"));
    KnnJoin join =
        Frames.scaledDown(new KnnJoin(), 1 << 20)
            .setText("name")
            .setSame("shop")
            .setDifferent("kind")
            .setK(2);
    Map<Long, List<BruteForce.Hit>> expected;
    int jobs;
    try (AfterJobs counter = new AfterJobs(spark, 0, () -> {})) {
      expected = Frames.lists(join.selfJoin(rows.get()));
      jobs = counter.count();
    }
    List<ProcessHandle> killed = new CopyOnWriteArrayList<>();
    try (AfterJobs unused =
        new AfterJobs(spark, jobs - 4, () -> killed.add(Kills.killAnExecutor()))) {
      assertThat(Frames.lists(join.selfJoin(rows.get()))).hasSize(4000).isEqualTo(expected);
    }
    assertThat(killed).singleElement().matches(executor -> !executor.isAlive());
  }

  /** A few of the kills of {@code src/bench/run kills}. */
  @Test
  void seededKillsEndWithTheSameBits() throws Exception {
    Kills kills = new Kills(folder);
    assertThat(kills.survives(Kills.Work.NETWORK, Kills.Victim.DRIVER, 6)).isTrue();
    assertThat(kills.survives(Kills.Work.NETWORK, Kills.Victim.EXECUTOR, 2)).isTrue();
    assertThat(kills.survives(Kills.Work.HASH, Kills.Victim.EXECUTOR, 0)).isTrue();
  }

  private Object[] flags(String runner, boolean checkpoints, String name) {
    List<Object> flags = new ArrayList<>(List.of("--runner", runner));
    if (checkpoints) {
      flags.addAll(List.of("--checkpoint", folder.resolve(name)));
    }
    return flags.toArray();
  }
}
