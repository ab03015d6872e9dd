package org.auxin.spark.search;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkEnv;
import org.apache.spark.SparkExecutorInfo;
import org.auxin.error.UserException;
import org.auxin.report.Numbers;
import org.auxin.rounds.RowBlock;
import org.auxin.search.VectorBlock;
import org.auxin.spark.rdd.Blocks;

/**
 * Says what a large shuffle of vectors will take, and refuses one that the executors' disks cannot
 * hold.
 *
 * @param rowBytes the bytes of a whole row in a message
 */
record ShuffleVolume(double rowBytes, SearchContext job) {
  /** The setting that gives the room on all executors' disks, in place of asking them. */
  static final String ROOM = "spark.auxin.diskSpace";

  /** Less than so many shards' bytes are not worth a word. */
  private static final int LARGE_SHARDS = 8;

  /** From so many waves of partitions, three are read ahead to estimate the whole. */
  private static final int WAVES_WORTH_A_GLANCE = 16;

  /** The rows are shuffled to their homes, and kept there. */
  private static final int HOME_COPIES = 2;

  static ShuffleVolume ofFloats(int width, SearchContext job) {
    return new ShuffleVolume(Float.BYTES * width + Long.BYTES, job);
  }

  /** Refuses an input of many partitions if a few of them show that it is too large. */
  static ShuffleVolume before(Vectors input, SearchContext job) {
    ShuffleVolume volume = ofFloats(input.width(), job);
    int partitions = input.pieces().partitions();
    if (partitions >= WAVES_WORTH_A_GLANCE * job.context().defaultParallelism()) {
      Blocks<RowBlock> some =
          input
              .pieces()
              .picking(
                  IntStream.of(1, 3, 5)
                      .mapToObj(sixth -> new int[] {sixth * partitions / 6})
                      .toList());
      List<VectorStatistics> parts =
          VectorStatistics.parts(
                  new Vectors(some, input.width(), input.metric(), input.side(), false), 0, 1)
              .collect();
      // The smallest stands for all, so that one large partition refuses nothing.
      VectorStatistics least =
          Collections.min(parts, Comparator.comparingLong(VectorStatistics::rows));
      double rows = (double) least.rows() * partitions;
      volume.requireRoom(
          HOME_COPIES * rows * volume.of(least.sample().vectors()).rowBytes,
          String.format(
              Locale.ROOT,
              "Going by 3 of its %,d partitions, %s has about %,.0f rows. Putting them into cells",
              partitions,
              input.side(),
              rows));
    }
    return volume;
  }

  /** The same for rows like these. Whole numbers from 0 to 255 travel as bytes. */
  ShuffleVolume of(VectorBlock sample) {
    return sample.count() > 0 && sample.toBundle().has("bytes")
        ? new ShuffleVolume(sample.width + Long.BYTES, job)
        : this;
  }

  void expectHomes(long rows) {
    requireRoom(
        HOME_COPIES * (double) rows * rowBytes,
        String.format(Locale.ROOT, "Putting %,d rows into cells", rows));
    say("Putting the rows into cells", (double) rows * rowBytes);
  }

  /** Announces the shuffles of the search itself. */
  void expectSearch(double bytes) {
    requireRoom(bytes, "The search");
    say("The search", bytes);
  }

  private void say(String work, double bytes) {
    if (isLarge(bytes)) {
      job.note("%s will shuffle about %s.", work, Numbers.bytes(bytes));
    }
  }

  private boolean isLarge(double bytes) {
    return bytes >= LARGE_SHARDS * (double) job.sizes().shardBytes();
  }

  private void requireRoom(double bytes, String work) {
    double room = isLarge(bytes) ? room() : Double.POSITIVE_INFINITY;
    if (bytes > room) {
      throw UserException.of(
          "%s needs about %s on the executors' disks, which have %s free. Add executors or disks, or search fewer rows. If they have more room, give it in %s.",
          work, Numbers.bytes(bytes), Numbers.bytes(room), ROOM);
    }
  }

  /**
   * The hosts that answer stand for all. Under dynamic allocation more may come, so there is no
   * bound.
   */
  private double room() {
    SparkContext context = job.context();
    if (context.conf().contains(ROOM)) {
      return (double) context.conf().getSizeAsBytes(ROOM);
    }
    if (context.conf().getBoolean("spark.dynamicAllocation.enabled", false)) {
      return Double.POSITIVE_INFINITY;
    }
    long hosts =
        Arrays.stream(context.statusTracker().getExecutorInfos())
            .map(SparkExecutorInfo::host)
            .distinct()
            .count();
    return (double) Math.max(1, hosts)
        * Blocks.numbers(context, context.defaultParallelism())
            .map(task -> freeHere())
            .reduce(Math::max)
            .orElseThrow();
  }

  private static double freeHere() throws IOException {
    Set<FileStore> disks = new HashSet<>();
    double free = 0;
    for (File folder : SparkEnv.get().blockManager().diskBlockManager().localDirs()) {
      free += disks.add(Files.getFileStore(folder.toPath())) ? (double) folder.getUsableSpace() : 0;
    }
    return free;
  }
}
