package org.auxin.spark.runner;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class PlacementTest {
  private static final Placement.Executor LARGE = new Placement.Executor("a", "0", 4);
  private static final Placement.Executor SMALL = new Placement.Executor("b", "1", 2);
  private static final Placement.Executor NEW = new Placement.Executor("c", "2", 2);

  @Test
  void neighboursAreSpreadInRunsByTheExecutorsSlots() {
    assertThat(Placement.spread(List.of(LARGE, SMALL), 6))
        .containsExactly(LARGE, LARGE, LARGE, LARGE, SMALL, SMALL);
    assertThat(Placement.spread(List.of(LARGE, SMALL), 3)).containsExactly(LARGE, LARGE, SMALL);
    assertThat(Placement.spread(List.of(), 3)).isEmpty();
  }

  @Test
  void onlyALostExecutorsPartitionsMoveAndOnlyToFreeSlots() {
    assertThat(Placement.mended(List.of(LARGE, LARGE, SMALL, SMALL), List.of(SMALL, NEW)))
        .containsExactly(NEW, NEW, SMALL, SMALL);
  }
}
