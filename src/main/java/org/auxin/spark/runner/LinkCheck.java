package org.auxin.spark.runner;

import java.util.Collections;
import org.apache.spark.SparkContext;
import org.apache.spark.storage.StorageLevel;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Worker;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.CachedBlock;
import org.auxin.spark.rdd.PartitionState;
import org.auxin.spark.rdd.Scratch;
import org.jspecify.annotations.Nullable;

/**
 * Makes sure that peers can reach each other before lost work is repeated. Over a cut link a repeat
 * would sit through Spark's own timeouts and retries, which take minutes each time.
 */
record LinkCheck(SparkContext context, ExecutorAffinity affinity, Transport peers, int partitions) {
  /** Links each partition with the next, and no others. */
  static final Program<RowBlock> RING = new Silence(null);

  /**
   * Returns once a ring of the partitions links up, and those that talk in a program do too. It
   * tries for as long as Spark waits for a silent executor.
   */
  void await(Program<?> failed) {
    long patience = PeerRequirements.replacementMillis(context);
    long deadline = System.currentTimeMillis() + patience;
    while (true) {
      try {
        linkUp(failed);
        return;
      } catch (Exception e) { // Spark throws its checked exception without declaring it.
        if (!Failures.isLostPeer(e)) {
          throw e;
        }
        if (System.currentTimeMillis() > deadline) {
          throw Failures.lastingCut(e, patience / 1000);
        }
      }
    }
  }

  private void linkUp(Program<?> failed) {
    Blocks<PartitionState> states =
        Blocks.of(context, Collections.nCopies(partitions, PartitionState.initial(0)), partitions);
    Blocks<CachedBlock<RowBlock>> noRows =
        states.map(state -> new CachedBlock<>(new RowBlock.Builder(1).build(), 0));
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      peers
          .advance(
              new Transport.Job<>(
                  affinity.apply(noRows), states, false, new Silence(failed), 0, 2, scratch))
          .count();
    }
  }

  /** Opens the links, and sends nothing over them. */
  private record Silence(@Nullable Program<?> failed) implements Program<RowBlock> {
    @Override
    public Worker open(PartitionInfo place, RowBlock data, Bundle state) {
      return Program.<RowBlock>of((context, rows, unchanged) -> {}).open(place, data, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return (failed != null && failed.talks(from, to, partitions))
          || to == (from + 1) % partitions;
    }
  }
}
