package org.auxin.spark.rows;

import java.io.File;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkEnv;
import org.auxin.rounds.EpochOrder;
import org.auxin.rounds.Spill;
import org.auxin.spark.TaskSlots;
import org.jspecify.annotations.Nullable;

/**
 * Spills to Spark's own local folders, encrypted if its spills are.
 *
 * @param streamed the room of rows that training takes in {@link EpochOrder}
 * @param shuffled that of fewer rows, which it takes at random, and so slowly from a file
 * @param denseWidth 0 for sparse rows
 */
public record LocalSpill(long streamed, long shuffled, int denseWidth) implements Spill {
  /** The Spark setting that replaces the default room, as in {@code 256m}. */
  public static final String SETTING = "spark.auxin.rows.memory";

  /**
   * The spill of a fit, unless its method must hold its rows and the user has set no room.
   *
   * @param streams whether the method takes a large partition a window at a time
   */
  public static @Nullable LocalSpill of(
      SparkContext context, int partitions, int denseWidth, boolean streams) {
    if (context.getConf().contains(SETTING)) {
      long room = context.getConf().getSizeAsBytes(SETTING);
      return new LocalSpill(room, room, denseWidth);
    }
    // Sorting and holding out each copy the rows, and Spark's shuffle needs room beside them.
    long heap = TaskSlots.heapOfEach(context, partitions);
    return streams ? new LocalSpill(heap / 4, heap / 4 * 3, denseWidth) : null;
  }

  @Override
  public long room(long rows) {
    return EpochOrder.suits(rows, denseWidth) ? streamed : shuffled;
  }

  @Override
  public File newFile() {
    return SparkEnv.get().blockManager().diskBlockManager().createTempLocalBlock()._2();
  }

  @Override
  public OutputStream sealed(OutputStream out) {
    return SparkEnv.get().serializerManager().wrapForEncryption(out);
  }

  @Override
  public InputStream opened(InputStream in) {
    return SparkEnv.get().serializerManager().wrapForEncryption(in);
  }
}
