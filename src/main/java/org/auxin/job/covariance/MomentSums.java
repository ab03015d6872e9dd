package org.auxin.job.covariance;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.auxin.covariance.RowMoments;
import org.auxin.math.Backend;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.rdd.Scratch;
import scala.Tuple2;

/** Adds up the moments of rows where they lie, in one pass that caches and shuffles no row. */
public final class MomentSums {
  private static final int FAN_IN = 4;

  private MomentSums() {}

  /** The moments of the rows that are kept for training, and of those that are held out. */
  public record Split(RowMoments training, RowMoments held) implements Serializable {}

  /** Sums on up to so many tasks, whose results are pooled in a tree, in a fixed order. */
  public static Split of(JavaRDD<RowBlock> pieces, int width, HoldOut holdOut, int tasks) {
    if (pieces.getNumPartitions() == 0) {
      return empty(width);
    }
    JavaRDD<JavaSerialized<Numbered>> level =
        pieces
            .coalesce(tasks)
            .mapPartitionsWithIndex(
                (index, blocks) -> {
                  Backend.get().useThreads(TaskContext.get().cpus());
                  Split sums = empty(width);
                  blocks.forEachRemaining(
                      block -> {
                        sums.training.add(block.rows(), holdOut.trainingRows(block, 1));
                        sums.held.add(block.rows(), holdOut.validationRows(block));
                      });
                  return List.of(new JavaSerialized<>(new Numbered(index, sums))).iterator();
                },
                false);
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      while (level.getNumPartitions() > 1) {
        level =
            scratch
                .shuffle(
                    level.mapToPair(part -> new Tuple2<>(part.value.index / FAN_IN, part)),
                    (level.getNumPartitions() - 1) / FAN_IN + 1)
                .mapPartitions(MomentSums::pooled);
      }
      return level.collect().get(0).value.sums;
    }
  }

  private record Numbered(int index, Split sums) implements Serializable {}

  private static Iterator<JavaSerialized<Numbered>> pooled(
      Iterator<JavaSerialized<Numbered>> arrived) {
    List<Numbered> parts = new ArrayList<>();
    arrived.forEachRemaining(part -> parts.add(part.value));
    parts.sort(Comparator.comparingInt(Numbered::index));
    Numbered first = parts.get(0);
    for (Numbered part : parts.subList(1, parts.size())) {
      first.sums.training.add(part.sums.training);
      first.sums.held.add(part.sums.held);
    }
    return List.of(new JavaSerialized<>(new Numbered(first.index / FAN_IN, first.sums))).iterator();
  }

  private static Split empty(int width) {
    return new Split(new RowMoments(width), new RowMoments(width));
  }
}
