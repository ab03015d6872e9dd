package org.auxin.search.join;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.search.BruteForce;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.ByteCodes;
import org.auxin.search.ivf.Dispatch;
import org.auxin.search.ivf.Probes;
import org.auxin.spark.rdd.Iterators;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The parts of a first pass, without Spark. */
class FirstPassTest {
  private static final float[][] STEEP = BruteForce.steepRows(0, 1500, 96);

  @Test
  void theLeadingComponentsKeepTheDistancesOfASteepSpectrum() {
    VectorBlock block = BruteForce.block(STEEP);
    Projection axes = Projection.of(block, Metric.L2);
    VectorBlock shortened = axes.leading(16).shorten(block);
    for (int row = 1; row < 200; row++) {
      double whole = BruteForce.distance(Metric.L2, STEEP[0], STEEP[row]);
      // The blur in the other 80 components adds about 10, and a projection never lengthens.
      assertThat(whole - Distances.between(Metric.L2, shortened, 0, shortened, row))
          .isBetween(0.0, 20.0);
    }
    for (int from = 0; from < 50; from++) {
      assertThat(axes.leading(16).shorten(block.slice(from, 60)).values)
          .isEqualTo(shortened.slice(from, 60).values);
    }
  }

  @ParameterizedTest
  @ValueSource(floats = {1e-20f, 1, 1e15f})
  void aCodeIsWithinHalfAStepOfItsOffset(float scale) {
    float[][] rows = BruteForce.rows(0, 50, 9);
    Matrix centroid = new Matrix(1, 9);
    centroid.fill(1000 * scale);
    for (float[] row : rows) {
      for (int i = 0; i < row.length; i++) {
        row[i] = (row[i] + 1000) * scale;
      }
    }
    ByteCodes codes = ByteCodes.of(BruteForce.block(rows), new int[50], centroid, 7);
    VectorBlock decoded = codes.decode(centroid);
    assertThat(decoded.firstId(3)).isEqualTo(10);
    for (int row = 0; row < rows.length; row++) {
      assertThat(codes.steps()[row]).isLessThan(0.1f * scale);
      assertThat(decoded.slice(row, row + 1).values)
          .containsExactly(rows[row], within(0.52f * codes.steps()[row]));
    }
  }

  @Test
  void theChoiceFollowsTheSpectrumAndTheSize() {
    SplittableRandom random = new SplittableRandom(1);
    float[][] noise =
        Stream.generate(() -> DoubleVectors.rounded(RandomStreams.gaussians(96, random)))
            .limit(1500)
            .toArray(float[][]::new);
    assertThat(width(STEEP, 10_000_000, 30)).contains(16);
    assertThat(width(noise, 10_000_000, 30)).isEmpty();
    assertThat(width(STEEP, 2000, 0.01)).isEmpty();
  }

  @Test
  void aBillionWideRowsTravelAsCodesWhateverTheirSpectrum() {
    VectorBlock few = BruteForce.block(BruteForce.rows(0, 10, 768));
    assertThat(
            new FirstPassChoice(Metric.L2, 1_000_000_000, 24_000, 10, 0.95, true)
                .choose(few)
                .map(Projection::shortWidth))
        .contains(768);
  }

  /** Three shards of ten rows have random finalists. */
  @Property(tries = 30, seed = "1")
  void everyPairOfASelfJoinIsMeasuredOnce(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Set<List<Integer>> expected = new HashSet<>();
    List<Shortlists> shards = new ArrayList<>();
    for (int shard = 0; shard < 3; shard++) {
      Probes.Builder finalists = new Probes.Builder();
      for (int row = 10 * shard; row < 10 * shard + 10; row++) {
        expected.add(List.of(row, row));
        for (int other : Arrays.copyOf(RandomStreams.permutation(30, random), 8)) {
          finalists.add(other);
          expected.add(List.of(Math.min(row, other), Math.max(row, other)));
        }
        finalists.endVector();
      }
      shards.add(new Shortlists(10L * shard, finalists.build()));
    }
    List<Map.Entry<Integer, Bundle>> handed = new ArrayList<>();
    IntStream.range(0, 3)
        .forEach(
            shard ->
                shards.get(shard).handOver(shard, row -> row / 10).forEachRemaining(handed::add));

    List<Map.Entry<Integer, Bundle>> decided = new ArrayList<>();
    IntStream.range(0, 3)
        .forEach(
            shard ->
                shards
                    .get(shard)
                    .decide(shard, row -> row / 10, inbox(handed, shard))
                    .forEachRemaining(decided::add));
    List<List<Integer>> measured = new ArrayList<>();
    for (int number : new int[] {0, 1, 2}) {
      Shortlists shard = shards.get(number);
      Probes journeys = shard.journeys(inbox(decided, number));
      for (Probes pairs : List.of(shard.atHome(), journeys)) {
        for (int row = 10 * number; row < 10 * number + 10; row++) {
          for (int other : pairs.slice(row % 10, row % 10 + 1).cells()) {
            measured.add(List.of(Math.min(row, other), Math.max(row, other)));
          }
        }
      }
    }
    assertThat(measured).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void aLargeBlockTravelsInSlices() {
    VectorBlock block =
        VectorBlock.of(
            1024,
            DoubleVectors.rounded(RandomStreams.gaussians(2500 * 1024, new SplittableRandom(1))),
            LongStream.range(0, 2500).toArray());
    Probes probes = new Probes(IntStream.rangeClosed(0, 2500).toArray(), new int[2500]);
    List<Integer> sizes = new ArrayList<>();
    new Dispatch(cell -> 0)
        .messages(block, probes)
        .forEachRemaining(sent -> sizes.add(sent.getValue().length));
    assertThat(sizes).hasSize(3).allMatch(bytes -> bytes < 4_300_000);
  }

  @Test
  void aRowThatManyInAnotherShardWantTravelsInTheirPlace() {
    // The rows 0 to 3 all have row 4 as their finalist, and the rows 5 to 7 have row 0.
    Shortlists first =
        new Shortlists(0, new Probes(new int[] {0, 1, 2, 3, 4}, new int[] {4, 4, 4, 4}));
    Shortlists second =
        new Shortlists(4, new Probes(new int[] {0, 0, 1, 2, 3}, new int[] {0, 0, 0}));
    List<Map.Entry<Integer, Bundle>> decided =
        Iterators.toList(
            second.decide(
                1, row -> row / 4, inbox(Iterators.toList(first.handOver(0, row -> row / 4)), 1)));
    assertThat(first.journeys(inbox(decided, 0)).starts()).containsExactly(0, 3, 3, 3, 3);
    assertThat(second.journeys(inbox(decided, 1)).starts()).containsExactly(0, 4, 4, 4, 4);
  }

  private static Iterator<Bundle> inbox(List<Map.Entry<Integer, Bundle>> messages, int shard) {
    return messages.stream()
        .filter(sent -> sent.getKey() == shard)
        .map(Map.Entry::getValue)
        .iterator();
  }

  private static Optional<Integer> width(float[][] sample, long rows, double shards) {
    return new FirstPassChoice(Metric.L2, rows, shards, 10, 0.95, true)
        .choose(BruteForce.block(sample))
        .map(Projection::shortWidth);
  }
}
