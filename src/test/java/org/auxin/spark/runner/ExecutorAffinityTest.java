package org.auxin.spark.runner;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ExecutorAffinityTest {
  private static final ExecutorAffinity.Executor LARGE = new ExecutorAffinity.Executor("a", "0", 4);
  private static final ExecutorAffinity.Executor SMALL = new ExecutorAffinity.Executor("b", "1", 2);
  private static final ExecutorAffinity.Executor NEW = new ExecutorAffinity.Executor("c", "2", 2);

  @Test
  void neighboursAreSpreadInRunsByTheExecutorsSlots() {
    assertThat(ExecutorAffinity.spread(List.of(LARGE, SMALL), 6))
        .containsExactly(LARGE, LARGE, LARGE, LARGE, SMALL, SMALL);
    assertThat(ExecutorAffinity.spread(List.of(LARGE, SMALL), 3))
        .containsExactly(LARGE, LARGE, SMALL);
    assertThat(ExecutorAffinity.spread(List.of(), 3)).isEmpty();
  }

  @Test
  void onlyALostExecutorsPartitionsMoveAndOnlyToFreeSlots() {
    assertThat(ExecutorAffinity.mended(List.of(LARGE, LARGE, SMALL, SMALL), List.of(SMALL, NEW)))
        .containsExactly(NEW, NEW, SMALL, SMALL);
  }
}
