package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.resource.ResourceProfile;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.sql.SparkSession;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.cli.Main;

/**
 * Kills an executor or the driver at a moment that a seed chooses: some milliseconds into one of a
 * command's jobs. An executor's loss must be overcome in the same run, and a driver's by running
 * the command again.
 */
public final class Kills {
  private static final int MAX_DELAY_MILLIS = 60;
  private static final int KILLED = 137;

  private final Path folder;
  private final Map<Work, Calm> calm = new EnumMap<>(Work.class);

  /** The commands under test. Networks talk as peers at every step, and the others by shuffles. */
  public enum Work {
    HASH,
    KNN,
    NETWORK,
    GRAPH
  }

  /** Who dies. */
  public enum Victim {
    EXECUTOR,
    DRIVER
  }

  private record Calm(Path input, int jobs, byte[] result) {}

  /** Halts its JVM in the job that a setting names, as abruptly as a signal would. */
  public static final class Halt extends SparkListener {
    private final int delayMillis;
    private int jobsLeft;

    public Halt(SparkConf conf) {
      jobsLeft = conf.getInt("spark.halt.job", 0);
      delayMillis = conf.getInt("spark.halt.millis", 0);
    }

    @Override
    public void onJobStart(SparkListenerJobStart job) {
      if (--jobsLeft == 0) {
        pause(delayMillis);
        Runtime.getRuntime().halt(KILLED);
      }
    }
  }

  public Kills(Path folder) {
    this.folder = folder;
  }

  /** Whether the command's result after the kill has the bits of an undisturbed run. */
  public boolean survives(Work work, Victim victim, long seed)
      throws IOException, InterruptedException {
    Calm expected = calm(work);
    SplittableRandom random = new SplittableRandom(seed);
    int job = 1 + random.nextInt(expected.jobs - 1);
    int delay = random.nextInt(MAX_DELAY_MILLIS);
    Path run = Files.createTempDirectory(folder, "run");
    Object[] command = command(work, expected.input, run);
    if (victim == Victim.DRIVER) {
      Shell.Ended ended =
          Standalone.java(
                  System.getProperty("java.class.path"),
                  "-Dspark.master=local[2]",
                  "-Dspark.local.dir=" + run,
                  "-Dspark.extraListeners=" + Halt.class.getName(),
                  "-Dspark.halt.job=" + job,
                  "-Dspark.halt.millis=" + delay,
                  Main.class.getName())
              .with(command)
              .run();
      assertThat(ended.status()).as(ended.err()).isEqualTo(KILLED);
      CommandRun.on(cluster(), command).succeeded();
    } else {
      CompletableFuture<ProcessHandle> killed = new CompletableFuture<>();
      Runnable kill =
          () -> {
            pause(delay);
            killed.complete(killAnExecutor());
          };
      SparkSession spark = cluster();
      try (AfterJobs killer = new AfterJobs(spark, job, kill)) {
        CommandRun.on(spark, command).succeeded();
        killed.orTimeout(1, TimeUnit.MINUTES).join().onExit().join();
        assertThat(killer.count()).isGreaterThanOrEqualTo(job);
      }
    }
    return Arrays.equals(result(work, run), expected.result);
  }

  /** The run before may have ended before the executor that it killed was replaced. */
  static SparkSession cluster() throws InterruptedException {
    SparkSession spark = TestSpark.cluster();
    SparkContext context = spark.sparkContext();
    ResourceProfile profile = context.resourceProfileManager().defaultResourceProfile();
    for (int i = 0; i < 1200 && context.maxNumConcurrentTasks(profile) < 2; i++) {
      Thread.sleep(100);
    }
    assertThat(context.maxNumConcurrentTasks(profile)).as("task slots").isEqualTo(2);
    return spark;
  }

  /** The local cluster's executors are children of this JVM. */
  static ProcessHandle killAnExecutor() {
    ProcessHandle executor =
        ProcessHandle.current()
            .children()
            .filter(child -> child.info().command().orElse("").endsWith("java"))
            .findFirst()
            .orElseThrow();
    executor.destroyForcibly();
    return executor;
  }

  private Calm calm(Work work) throws IOException, InterruptedException {
    if (!calm.containsKey(work)) {
      Path run = Files.createTempDirectory(folder, "calm");
      Path input = work == Work.KNN ? ModelKind.HASH.inputIn(run) : kind(work).input(run);
      if (work == Work.KNN) {
        ModelKind.HASH.write(input, 16_000);
      }
      SparkSession spark = cluster();
      try (AfterJobs counter = new AfterJobs(spark, 0, () -> {})) {
        CommandRun.on(spark, command(work, input, run)).succeeded();
        calm.put(work, new Calm(input, counter.count(), result(work, run)));
      }
    }
    return calm.get(work);
  }

  private static Object[] command(Work work, Path input, Path run) {
    if (work == Work.KNN) {
      return new Object[] {
        "knn",
        "--base",
        input,
        "--k",
        3,
        "--recall",
        0.9,
        "--output",
        run.resolve("found.csv"),
        "--overwrite"
      };
    }
    List<Object> flags =
        new ArrayList<>(List.of("--checkpoint", run.resolve("saves"), "--resume", "--overwrite"));
    if (work == Work.NETWORK) {
      flags.addAll(
          List.of(
              "--strategy",
              "sync",
              "--batch",
              8,
              "--runner",
              "peers",
              "--set",
              "spark.checkpoint-seconds=0"));
    }
    return kind(work).train(input, run.resolve("model"), flags.toArray());
  }

  private static byte[] result(Work work, Path run) throws IOException {
    return work == Work.KNN
        ? Files.readAllBytes(run.resolve("found.csv"))
        : ModelKind.weightsIn(run.resolve("model"));
  }

  private static ModelKind kind(Work work) {
    return ModelKind.valueOf(work.name());
  }

  private static void pause(int millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
