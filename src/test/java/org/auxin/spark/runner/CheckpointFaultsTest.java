package org.auxin.spark.runner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.conf.Configuration;
import org.auxin.TestSpark;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.model.format.Json;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Gossip;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Trainer;
import org.auxin.rounds.TrainingLoop;
import org.auxin.spark.Failures;
import org.auxin.spark.FaultyFileSystem;
import org.auxin.spark.storage.CheckpointFolder;
import org.auxin.spark.storage.Storage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CheckpointFaultsTest {
  private static final int SUPERSTEPS = 150;

  /** The supersteps that partition 0 has taken, and the count at which the run is to die. */
  private static final AtomicInteger TAKEN = new AtomicInteger();

  private static volatile int fatal;

  @TempDir Path folder;
  private final Storage storage = new Storage(new Configuration());
  private final List<String> notes = new ArrayList<>();

  /** Two rounds, each of a short call and a long one that depends on it. */
  private static final class Rounds implements Trainer<Long> {
    private final Runner<Gossip.Seed> runner;
    private long hash;

    Rounds(Runner<Gossip.Seed> runner) {
      this.runner = runner;
    }

    @Override
    public void start() {
      hash = 1;
    }

    @Override
    public int plannedRounds() {
      return 2;
    }

    @Override
    public boolean stopped() {
      return false;
    }

    @Override
    public Map<String, Double> round(int number) {
      hash = 31 * hash + Gossip.run(runner, 2).hashCode();
      for (Bundle report : runner.run(mortal(hash), SUPERSTEPS)) {
        hash = 31 * hash + report.count("hash");
      }
      return Map.of("objective", 0.0);
    }

    @Override
    public Bundle save() {
      return new Bundle().putCount("hash", hash);
    }

    @Override
    public void restore(Bundle saved) {
      hash = saved.count("hash");
    }

    @Override
    public Long finish() {
      return hash;
    }
  }

  private static Program<Gossip.Seed> mortal(long salt) {
    return Program.of(
        (context, data, state) -> {
          if (context.partition() == 0 && TAKEN.incrementAndGet() == fatal) {
            throw new UserException("Killed.");
          }
          state.longs("hash")[0] += salt;
          Gossip.program()
              .open(new PartitionInfo(context.partition(), 2), data, state)
              .step(context);
        });
  }

  /** One write fails too, which under peers Spark would not try again. */
  @Test
  void aRunResumesWithinARoundAndEndsWithTheSameBits() {
    fatal = 0;
    MemoryRunner<Gossip.Seed> memory = new MemoryRunner<>(Gossip.seeds(2));
    long expected = TrainingLoop.run(new Rounds(memory), memory).model();

    TAKEN.set(0);
    fatal = SUPERSTEPS + 100;
    FaultyFileSystem.WRITES_TO_FAIL.set(1);
    assertThatThrownBy(this::fit).hasMessage("Killed.");
    assertThat(FaultyFileSystem.WRITES_TO_FAIL).hasNegativeValue();

    TAKEN.set(0);
    fatal = 0;
    SparkFit.Result<Long> resumed = fit();
    assertThat(resumed.model()).isEqualTo(expected);
    assertThat(TAKEN).hasValue(SUPERSTEPS - 64);
    assertThat(notes).contains("Resuming after round 1.", "Resuming within round 2.");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("round-000001", "round-000002");
    JsonObject metrics = Json.object(resumed.metrics());
    assertThat(metrics.get("bytesSent").getAsLong()).isEqualTo(memory.bytesSent());
    assertThat(metrics.get("supersteps").getAsInt()).isEqualTo(2 * (SUPERSTEPS + 2));
    assertThat(metrics.get("bytesBroadcast").getAsLong()).isPositive();
    assertThat(open().partitions()).contains(2);
  }

  @Test
  void aRepeatedTaskMayFindItsFileAlreadyThere() throws IOException {
    org.apache.hadoop.fs.Path file =
        storage.resolve(FaultyFileSystem.name(storage.hadoop(), folder.resolve("state")));
    for (byte attempt = 0; attempt < 2; attempt++) {
      storage.write(file.suffix(".attempt"), new byte[] {attempt});
      storage.publish(file.suffix(".attempt"), file);
    }
    assertThat(storage.read(file)).containsExactly(0);
    assertThat(folder.toFile().list()).containsExactly("state");
  }

  @Test
  void aCheckpointThatWasHalfRenamedIsDropped() throws IOException {
    Files.createDirectory(folder.resolve("round-000001"));
    Files.createDirectory(folder.resolve("round-000001.partial"));
    assertThat(open().newestFirst()).isEmpty();
  }

  @Test
  void tooLargeAResultNamesTheSetting() {
    Exception failure =
        new IllegalStateException(
            "Total size of serialized results of 8 tasks (1100.0 MiB) is bigger than spark.driver.maxResultSize (1024.0 MiB)");
    assertThat(Failures.mistake(failure).orElseThrow())
        .hasMessageContainingAll("spark.driver.maxResultSize", "1024.0 MiB", "set it to 0");
  }

  private CheckpointFolder open() {
    return new CheckpointFolder(
        storage, FaultyFileSystem.name(storage.hadoop(), folder), CheckpointFolder.Existing.RESUME);
  }

  private SparkFit.Result<Long> fit() {
    Settings settings = Settings.DEFAULTS.with(SparkFit.CHECKPOINT_SECONDS.key(), 0);
    return new SparkFit(settings, new PeerTransport(), open(), new Progress(notes::add))
        .run(
            scratch ->
                TestSpark.context().parallelize(List.of(0, 1), 2).map(i -> new Gossip.Seed(i)),
            Rounds::new);
  }

  @Test
  void aRenameThatStopsHalfwayIsFinished() throws IOException {
    CheckpointFolder saves =
        new CheckpointFolder(
            storage,
            FaultyFileSystem.name(storage.hadoop(), folder),
            CheckpointFolder.Existing.REFUSE);
    for (String name : List.of("manifest", "part-00000", "part-00001")) {
      storage.write(CheckpointFolder.partial(saves.ofRound(1)).suffix("/" + name), new byte[1]);
    }
    FaultyFileSystem.RENAMES_TO_BREAK.set(1);
    saves.commit(saves.ofRound(1));
    assertThat(folder.resolve("round-000001").toFile().list()).hasSize(3);
  }
}
