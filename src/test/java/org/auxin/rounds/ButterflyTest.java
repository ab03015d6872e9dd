package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ButterflyTest {
  @Test
  void everyOwnerGetsEachPartExactlyOnceOverTheDeclaredLinks() {
    for (int partitions = 1; partitions <= 70; partitions++) {
      Butterfly butterfly = new Butterfly(partitions);
      // parts[p][s] counts the partitions whose part of slice s is in partition p's sum.
      int[][] parts = new int[partitions][partitions];
      Arrays.stream(parts).forEach(own -> Arrays.fill(own, 1));
      Set<List<Integer>> used = new HashSet<>();
      Set<String> sent = new HashSet<>();
      Set<String> expected = new HashSet<>();
      for (int level = 0; level < butterfly.levels(); level++) {
        for (int self = 0; self < partitions; self++) {
          for (Butterfly.Transfer out : butterfly.outgoing(level, self)) {
            used.add(List.of(self, out.peer()));
            sent.add(level + " " + self + " " + out.peer() + Arrays.toString(out.slices()));
            for (int slice : out.slices()) {
              parts[out.peer()][slice] += parts[self][slice];
              parts[self][slice] = 0;
            }
          }
          for (Butterfly.Transfer in : butterfly.incoming(level, self)) {
            expected.add(level + " " + in.peer() + " " + self + Arrays.toString(in.slices()));
          }
        }
      }
      assertThat(sent.equals(expected)).isTrue();
      assertThat(IntStream.range(0, partitions).map(p -> parts[p][p]).boxed())
          .containsOnly(partitions);
      assertThat(used.equals(declared(butterfly))).as("the links of %d", partitions).isTrue();
    }
  }

  /** No all-reduce can send less than all but one executor's share of a vector from each. */
  @Test
  void anExecutorOfFourNeighboursSendsOneVectorAndNotFour() {
    Butterfly butterfly = new Butterfly(64);
    int slicesSent = 0;
    for (int level = 0; level < butterfly.levels(); level++) {
      for (int self = 0; self < 4; self++) {
        for (Butterfly.Transfer out : butterfly.outgoing(level, self)) {
          slicesSent += out.peer() < 4 ? 0 : out.slices().length;
        }
      }
    }
    assertThat(slicesSent).isEqualTo(64 - 4);
  }

  private static Set<List<Integer>> declared(Butterfly butterfly) {
    Set<List<Integer>> links = new HashSet<>();
    for (int from = 0; from < butterfly.partitions(); from++) {
      for (int to = 0; to < butterfly.partitions(); to++) {
        if (butterfly.sends(from, to)) {
          links.add(List.of(from, to));
        }
      }
    }
    return links;
  }
}
