package org.auxin.network.plan;

import java.util.Locale;
import org.auxin.error.UserException;
import org.auxin.math.Rows;
import org.auxin.network.Network;

/**
 * Refuses a run that no amount of spilling would fit into a task. It counts only what is certain,
 * so a run that passes may still run out.
 */
public final class MemoryCheck {
  /** The weights, their gradient, and the copy that a step saves. */
  private static final int COPIES_OF_WEIGHTS = 3;

  private static final int ID_AND_LABEL = 16;

  private MemoryCheck() {}

  /**
   * Checks a plan.
   *
   * @param spills whether rows spill under any method
   * @param heap the bytes of a task
   */
  public static void require(NetworkPlan plan, DataProfile data, boolean spills, long heap) {
    Network network = plan.network();
    long perRow = Float.BYTES * network.rule().floatsPerRow(network.blocks());
    // A survey has counted the rows of a table. Others are counted only for a rule that keeps
    // something for each.
    long each =
        data.spec().description().isPresent() || perRow > 0
            ? data.rows().getAsLong() / plan.partitions()
            : 0;
    if (!spills
        && !plan.streamsRows()
        && plan.vocabulary().isEmpty()
        && each * Float.BYTES * data.width() > heap / 2) {
      Rows sample = data.sample().apply(TableDetector.SAMPLE_ROWS);
      perRow += ID_AND_LABEL + sample.bytes() / Math.max(1, sample.count());
    }
    if (each > Integer.MAX_VALUE) {
      throw UserException.of(
          "Each of %,d partitions would get %,d rows, and one holds at most %,d. Use more --partitions.",
          plan.partitions(), each, Integer.MAX_VALUE);
    }
    // Other strategies, and sparse rows, divide the weights among the workers.
    long weights =
        plan.config().strategy().isDataParallel() && plan.vocabulary().isEmpty()
            ? (long) COPIES_OF_WEIGHTS * Float.BYTES * network.parameters()
            : 0;
    if (weights + each * perRow > heap) {
      throw UserException.of(
          "A task needs at least %,d MB, and has a heap of %,d MB: %s. Raise the executors' memory, or in local mode the driver's, or %s.",
          (weights + each * perRow) >> 20,
          heap >> 20,
          perRow > 0
              ? String.format(
                  Locale.ROOT,
                  "this method keeps %,d bytes for each of a partition's %,d rows",
                  perRow,
                  each)
              : String.format(
                  Locale.ROOT,
                  "it holds %d copies of %,d weights",
                  COPIES_OF_WEIGHTS,
                  network.parameters()),
          perRow > 0
              ? "use more --partitions, or the default method, whose rows spill"
              : "choose smaller --layers");
    }
  }
}
