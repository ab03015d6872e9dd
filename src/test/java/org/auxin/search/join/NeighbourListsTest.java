package org.auxin.search.join;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.math.LongIndex;
import org.auxin.math.RandomStreams;
import org.auxin.search.Cutoff;
import org.auxin.search.flat.TopK;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NeighbourListsTest {
  @Test
  void aListKeepsTheNearestRowsOnceAndGivesTiesToTheLowerId() {
    NeighbourLists lists = new NeighbourLists(2, Cutoff.nearest(2));
    assertThat(lists.offer(1, 4, 9)).isTrue();
    assertThat(lists.bounds[1]).isInfinite();
    assertThat(lists.offer(1, 0.1, 5)).isTrue();
    assertThat(lists.offer(1, 0.1, 5)).isTrue();
    assertThat(lists.offer(1, 4, 10)).isFalse();
    assertThat(lists.offer(1, 0.1, 3)).isTrue();
    NeighbourTable table = NeighbourTable.of(new long[] {70, 71}, lists, Cutoff.nearest(2), false);
    assertThat(table.starts()).containsExactly(0, 0, 2);
    assertThat(table.ids()).containsExactly(3, 5);
    assertThat((double) lists.bounds[1]).isBetween(0.1, 0.1 + 1e-8);
  }

  /** Lists of up to 32 rows are searched in one way, and longer ones in another. */
  @ParameterizedTest
  @ValueSource(ints = {1, 32, 33, 90})
  void listsAndTheirMergeAgreeWithASort(int k) {
    double[] distances = new SplittableRandom(k).ints(400, -20, 20).asDoubleStream().toArray();
    long[] expected =
        IntStream.range(0, 400)
            .boxed()
            .sorted(Comparator.comparingDouble(row -> distances[row]))
            .limit(k)
            .mapToLong(row -> row)
            .toArray();
    List<NeighbourTable> halves = new ArrayList<>();
    for (int half = 0; half < 2; half++) {
      NeighbourLists lists = new NeighbourLists(1, Cutoff.nearest(k));
      for (int row = 399 - half; row >= 0; row -= 2) {
        lists.offer(0, distances[row], row);
      }
      halves.add(
          NeighbourTable.unpack(
              NeighbourTable.of(new long[] {-1}, lists, Cutoff.nearest(k), false).pack()));
    }
    assertThat(halves.get(0).merge(halves.get(1), Cutoff.nearest(k)).ids()).isEqualTo(expected);
    assertThat(NeighbourTable.merge(halves.iterator(), Cutoff.nearest(k), false).get(0).ids())
        .isEqualTo(expected);
  }

  @Test
  void tagsStayWithTheirNeighbours() {
    long[] queries = {7, 8};
    NeighbourTable first =
        new NeighbourTable(
            queries,
            new int[] {0, 2, 2},
            new long[] {3, 1},
            new double[] {1, 2},
            new long[] {30, 10});
    NeighbourTable second =
        new NeighbourTable(
            queries,
            new int[] {0, 1, 2},
            new long[] {0, 5},
            new double[] {2, 9},
            new long[] {-1, 50});
    NeighbourTable merged = first.merge(second, Cutoff.nearest(2));
    assertThat(merged.ids()).containsExactly(3, 0, 5);
    assertThat(merged.tags()).containsExactly(30, -1, 50);
    assertThat(merged.askers()).containsExactly(0, 0, 1);
  }

  @Test
  void aSelfJoinLeavesOutTheRowItselfWhereverItsListsMeet() {
    NeighbourTable table =
        new NeighbourTable(
            new long[] {7, 8},
            new int[] {0, 2, 4},
            new long[] {7, 8, 7, 8},
            new double[4],
            new long[0]);
    Map<Long, Long> nearest = new TreeMap<>();
    table
        .address(3)
        .forEachRemaining(
            sent -> {
              NeighbourTable merged =
                  NeighbourTable.merge(List.of(sent.getValue()).iterator(), Cutoff.nearest(1), true)
                      .get(0);
              for (int query = 0; query < merged.queries().length; query++) {
                assertThat(LongIndex.partitionOf(merged.queries()[query], 3))
                    .isEqualTo(sent.getKey());
                nearest.put(merged.queries()[query], merged.ids()[query]);
              }
            });
    assertThat(nearest).isEqualTo(Map.of(7L, 8L, 8L, 7L));
  }

  @Test
  void aHeapsEntriesSortByDistanceAndThenByRow() {
    TopK heap = new TopK(3);
    float[] distances = {1, -2, 1, 0, 1};
    IntStream.of(4, 2, 0, 1, 3).forEach(row -> heap.offer(distances[row], row));
    assertThat(Arrays.stream(heap.sorted()).mapToInt(TopK::rowOf).toArray())
        .containsExactly(1, 3, 0);
    assertThat(heap.bound()).isEqualTo(1);
    assertThat(TopK.entry(1, 5)).isEqualTo(0x3F80_0000_0000_0005L);
  }

  @Property(tries = 200, seed = "1")
  void listsThatGrowKeepWhatTheirCutoffTakes(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 5) int k,
      @ForAll @IntRange(max = 12) int always) {
    SplittableRandom random = new SplittableRandom(seed);
    Cutoff cutoff = new Cutoff(k, always, 15);
    NeighbourLists lists = new NeighbourLists(3, cutoff);
    int[] distances = random.ints(random.nextInt(400), 0, 20).toArray();
    Arrays.stream(RandomStreams.permutation(distances.length, random))
        .forEach(id -> lists.offer(id % 3, distances[id], id));
    List<Integer> ranked =
        IntStream.range(0, distances.length)
            .filter(id -> id % 3 == 0)
            .boxed()
            .sorted(Comparator.comparingInt(id -> distances[id]))
            .toList();
    long[] expected =
        IntStream.range(0, ranked.size())
            .filter(rank -> distances[ranked.get(rank)] <= (rank < k ? 15 : always))
            .mapToLong(ranked::get)
            .toArray();
    assertThat(lists.size(0)).isEqualTo(expected.length);
    assertThat(NeighbourTable.of(new long[] {-1}, lists, cutoff, false).ids()).isEqualTo(expected);
  }
}
