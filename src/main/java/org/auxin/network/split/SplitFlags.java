package org.auxin.network.split;

import java.util.List;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.network.train.NetworkFlags;

/** The flags of {@code auxin split}. */
public final class SplitFlags {
  public static final Flag<Integer> WORKERS =
      Flag.of(
          Option.integer("workers", 2, 2, 1024, "the number of workers to divide the units among"));

  /** Those that only fine-tuning reads. */
  public static final List<Flag<?>> TUNING =
      List.of(NetworkFlags.EPOCHS, LearningRate.FLAG, CommonFlags.PARTITIONS, CommonFlags.SEED);

  public static final List<Flag<?>> ALL = CommonFlags.join(List.of(WORKERS), TUNING);

  private SplitFlags() {}
}
