package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.BlockManager;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("cluster")
class LeakTest {
  @TempDir Path folder;

  @Test
  void finishedFailedAndCancelledJobsLeaveNothingBehind() throws Exception {
    SparkSession spark = TestSpark.cluster();
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    Dataset<Long> callers = spark.range(100).cache();
    callers.count();
    List<Integer> cached = List.copyOf(context.getPersistentRDDs().keySet());
    String settings = spark.conf().getAll().toString();
    List<String> listening = listeningSockets();

    List<Integer> cancelled = new ArrayList<>();
    for (ModelKind kind : ModelKind.values()) {
      cancelled.addAll(finishFailAndCancel(spark, kind));
    }
    assertThat(cancelled)
        .filteredOn(status -> status == 1)
        .hasSizeGreaterThan(cancelled.size() * 2 / 3);

    assertThat(context.getPersistentRDDs().keySet()).containsExactlyElementsOf(cached);
    assertThat(broadcastClasses(spark)).isNotEmpty().noneMatch(name -> name.contains("org.auxin"));
    assertThat(callers.storageLevel().useMemory()).isTrue();
    assertThat(callers.count()).isEqualTo(100);
    assertThat(spark.conf().getAll()).hasToString(settings);
    assertThat(listeningSockets()).isEqualTo(listening);
    assertThat(openFiles()).noneMatch(target -> target.contains("auxin-journal"));
    assertThat(Thread.getAllStackTraces().entrySet())
        .filteredOn(thread -> !thread.getKey().equals(Thread.currentThread()))
        .noneMatch(
            thread ->
                thread.getKey().getName().startsWith("auxin")
                    || Arrays.toString(thread.getValue()).contains("org.auxin"));
    try (Stream<Path> files = Files.walk(folder)) {
      assertThat(files.map(file -> file.getFileName().toString()))
          .noneMatch(name -> name.startsWith(".auxin") || name.endsWith(".partial"));
    }
  }

  /** Returns the exit codes of the runs that were cancelled, some of which may have ended first. */
  private List<Integer> finishFailAndCancel(SparkSession spark, ModelKind kind) throws IOException {
    Path own = Files.createDirectory(folder.resolve(kind.name()));
    Path input = kind.input(own);
    IntFunction<Object[]> run =
        number ->
            kind == ModelKind.INDEX
                ? kind.train(input, own.resolve("model" + number))
                : kind.train(
                    input,
                    own.resolve("model" + number),
                    "--rounds",
                    1,
                    "--checkpoint",
                    own.resolve("saves" + number));
    int jobs;
    try (AfterJobs counter = new AfterJobs(spark, 0, () -> {})) {
      CommandRun.on(spark, run.apply(0)).succeeded();
      jobs = counter.count();
    }
    CommandRun.on(spark, kind.apply(own.resolve("model0"), input, own.resolve("out.csv")))
        .succeeded();

    // These fail once their data is cached: the ids are there already, or the seed is another.
    Object[] failing =
        kind == ModelKind.INDEX
            ? kind.train(input, own.resolve("model0"), "--append")
            : kind.train(
                input,
                own.resolve("refused"),
                "--rounds",
                1,
                "--checkpoint",
                own.resolve("saves0"),
                "--resume",
                "--seed",
                5);
    assertThat(CommandRun.on(spark, failing).status()).as("%s", kind).isEqualTo(2);

    return IntStream.rangeClosed(1, 4)
        .mapToObj(
            fifth -> cancelled(spark, kind.name() + fifth, 1 + jobs * fifth / 5, run.apply(fifth)))
        .toList();
  }

  /** The driver's live broadcasts. Spark's own, of each stage's code, are byte arrays. */
  private static List<String> broadcastClasses(SparkSession spark) {
    BlockManager blocks = spark.sparkContext().env().blockManager();
    List<String> classes = new ArrayList<>();
    blocks
        .getMatchingBlockIds(id -> id.name().matches("broadcast_\\d+"))
        .foreach(
            id ->
                blocks
                    .getLocalValues(id)
                    .map(
                        found ->
                            found
                                .data()
                                .toList()
                                .map(value -> classes.add(value.getClass().getName()))));
    return classes;
  }

  /** Cancels the fit's job group from its n-th job on. */
  private static int cancelled(SparkSession spark, String group, int job, Object[] arguments) {
    spark.sparkContext().setJobGroup(group, "", true);
    try (AfterJobs canceller =
        new AfterJobs(spark, job, () -> spark.sparkContext().cancelJobGroup(group))) {
      int status = CommandRun.on(spark, arguments).status();
      assertThat(canceller.count()).isPositive();
      return status;
    } finally {
      spark.sparkContext().clearJobGroup();
    }
  }

  /** The sockets of this JVM that wait for connections; state 0A in Linux's tables. */
  private static List<String> listeningSockets() throws IOException {
    List<String> open = openFiles();
    List<String> listening = new ArrayList<>();
    for (Path table : List.of(Path.of("/proc/self/net/tcp"), Path.of("/proc/self/net/tcp6"))) {
      for (String line : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        String[] fields = line.strip().split(" +");
        if (fields[3].equals("0A") && open.contains("socket:[" + fields[9] + "]")) {
          listening.add(fields[1]);
        }
      }
    }
    return listening.stream().sorted().toList();
  }

  private static List<String> openFiles() throws IOException {
    List<String> targets = new ArrayList<>();
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
      for (Path descriptor : descriptors.toList()) {
        try {
          targets.add(Files.readSymbolicLink(descriptor).toString());
        } catch (NoSuchFileException closedMeanwhile) {
          continue;
        }
      }
    }
    return targets;
  }
}
