package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class CollectivesTest {
  @Property(seed = "1", tries = 40)
  void reducesInPartitionOrderAndSparesTheDriver(
      @ForAll @IntRange(min = 1, max = 600) int partitions) {
    MemoryRunner<Gossip.Seed> memory = new MemoryRunner<>(Gossip.seeds(partitions));
    List<Integer> reportCounts = new ArrayList<>();
    Runner<Gossip.Seed> counting =
        new RecordingRunner<>(memory, reports -> reportCounts.add(reports.size()));
    Bundle joined =
        Collectives.reduce(
            counting,
            (place, data, state) -> new Bundle().putText("text", place.partition() + " "),
            (first, second) -> first.putText("text", first.text("text") + second.text("text")));
    assertThat(joined.text("text"))
        .isEqualTo(
            IntStream.range(0, partitions).mapToObj(i -> i + " ").collect(Collectors.joining()));
    assertThat(reportCounts).allMatch(count -> count <= Collectives.FAN_IN);
  }

  @Property(seed = "2", tries = 40)
  void everyGroupVisitsEveryPartitionOnceALap(
      @ForAll @IntRange(min = 1, max = 9) int partitions,
      @ForAll @IntRange(min = 1, max = 12) int groups,
      @ForAll @IntRange(min = 1, max = 3) int laps,
      @ForAll long seed) {
    List<int[]> journeys = journeys(partitions, groups, laps, seed);
    assertThat(journeys).hasSize(Math.min(groups, partitions));
    for (int lap = 0; lap < laps; lap++) {
      for (int[] journey : journeys) {
        assertThat(Arrays.copyOfRange(journey, lap * partitions, (lap + 1) * partitions))
            .containsExactlyInAnyOrder(IntStream.range(0, partitions).toArray());
      }
    }
    for (int tick = 0; tick < laps * partitions; tick++) {
      int now = tick;
      assertThat(journeys.stream().map(journey -> journey[now])).doesNotHaveDuplicates();
    }
  }

  @Property(seed = "4", tries = 40)
  void theCopiesOnShortRingsShareOutEveryPartitionOnceALap(
      @ForAll @IntRange(min = 1, max = 40) int partitions,
      @ForAll @IntRange(min = 1, max = 7) int longest,
      @ForAll long seed) {
    SubmodelRing.Visitor<Gossip.Seed> tally =
        (visit, carried, data, state) -> {
          long[] visits = visit.isFirst() ? new long[2 * partitions] : carried.longs("visits");
          visits[visit.lap() * partitions + visit.place().partition()]++;
          assertThat(visit.hops()).isLessThanOrEqualTo(longest);
          return carried.put("visits", visits);
        };
    assertThat(
            new SubmodelRing(seed, 2, longest)
                .travel(new MemoryRunner<>(Gossip.seeds(partitions)), 3, tally, Collectives::add))
        .isNotEmpty()
        .allSatisfy(group -> assertThat(group.longs("visits")).containsOnly(1));
  }

  @Example
  void theRingIsReshuffledEachLap() {
    int[] journey = journeys(8, 1, 4, 1).get(0);
    Set<Integer> successorsOfZero = new HashSet<>();
    for (int tick = 0; tick < journey.length; tick++) {
      if (journey[tick] == 0) {
        successorsOfZero.add(journey[tick - tick % 8 + (tick + 1) % 8]);
      }
    }
    assertThat(successorsOfZero).hasSizeGreaterThan(1);
  }

  @Property(seed = "3", tries = 20)
  void dealingIsEvenAndBreaksUpPeriods(@ForAll @IntRange(min = 2, max = 8) int partitions) {
    int[] all = new int[partitions];
    int[] periodic = new int[partitions];
    for (int id = 0; id < 1000 * partitions; id++) {
      all[RowBlock.dealt(id, partitions)]++;
      periodic[RowBlock.dealt(id, partitions)] += id % partitions == 0 ? 1 : 0;
    }
    assertThat(all).containsOnly(1000);
    assertThat(Arrays.stream(periodic).min().orElseThrow()).isGreaterThan(700 / partitions);
  }

  private static List<int[]> journeys(int partitions, int groups, int laps, long seed) {
    SubmodelRing.Visitor<Gossip.Seed> stamp =
        (visit, carried, data, state) -> {
          int[] route = visit.isFirst() ? new int[0] : carried.ints("route");
          route = Arrays.copyOf(route, route.length + 1);
          route[route.length - 1] = (int) data.fingerprint();
          return carried.put("route", route);
        };
    return new SubmodelRing(seed, laps, partitions)
            .travel(
                new MemoryRunner<>(Gossip.seeds(partitions)),
                groups,
                stamp,
                (first, second) -> first)
            .stream()
            .map(group -> group.ints("route"))
            .toList();
  }
}
