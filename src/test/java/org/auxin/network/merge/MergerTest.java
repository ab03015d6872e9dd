package org.auxin.network.merge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.layer.Activation;
import org.auxin.layer.Architecture;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Shape;
import org.auxin.math.LinearAssignment;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.FeatureMatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MergerTest {
  private static final Shape IMAGE = new Shape(4, 4, 2);
  private static final List<String> LAYERS =
      List.of(
          "12,bn,7",
          "conv5,bn,pool,conv4,6",
          "6,3xres6,res4",
          "2xresconv3,avgpool,5",
          "resconv2,bn,5",
          "conv4,bn,block4,block6s2,block6,gap",
          "residual(conv3s2,conv4|conv4k1s2),residual(conv5,conv4,residual(conv4)),3");
  private static final RowBlock ROWS = rows(200, 0, 32);
  private static final Scaling PLAIN = scaling(0, 1);
  private static final ActivationSample SAMPLE = sample(ROWS);

  static Stream<String> layers() {
    return LAYERS.stream();
  }

  @Property(tries = 50, seed = "1")
  void assignmentIsTheBestOfAllPermutations(
      @ForAll @IntRange(min = 1, max = 6) int size, @ForAll long seed) {
    Matrix scores =
        Matrix.of(
            new SplittableRandom(seed).ints(size * size, -3, 4).asDoubleStream().toArray(),
            size,
            size);
    int[] best = LinearAssignment.best(scores);
    assertThat(best).doesNotHaveDuplicates();
    assertThat(IntStream.range(0, size).mapToDouble(i -> scores.get(i, best[i])).sum())
        .isEqualTo(bestSum(scores, 0, 0), within(0.0));
  }

  @ParameterizedTest
  @MethodSource("layers")
  void permutingUnitsLeavesOutputsUnchanged(String layers) {
    Network network = network(layers, 3);
    PermutationGroups units = new PermutationGroups(network.blocks());
    float[] weights = weights(network, 1);
    float[] moved = units.permute(weights, shuffled(units));
    assertThat(moved).isNotEqualTo(weights);
    assertThat(outputs(network, PLAIN, moved))
        .containsExactly(outputs(network, PLAIN, weights), within(1e-4f));
  }

  @ParameterizedTest
  @MethodSource("layers")
  void aNetworkMergedWithAPermutedCopyIsItselfAndSoIsItsOptimizerState(String layers) {
    Network network = network(layers, 3);
    PermutationGroups units = new PermutationGroups(network.blocks());
    int[][] order = shuffled(units);
    float[] weights = weights(network, 1);
    float[] moment = weights(network, 2);
    for (MergeMethod merge : MergeMethod.values()) {
      Merger.Plan plan = new Merger.Plan(network, merge, true, true);
      MergeInput own = plan.party(weights, List.of(moment), SAMPLE, 1);
      Merger merger = new Merger(plan, SAMPLE, own, 0.5);
      merger.add(
          plan.party(
              units.permute(weights, order), List.of(units.permute(moment, order)), SAMPLE, 1),
          0.5);
      MergeInput merged = merger.finish();
      if (merge == MergeMethod.AVERAGE) {
        assertThat(merger.disagreement()).isGreaterThan(0.3);
        continue;
      }
      assertThat(merged.weights()).as(merge.name()).containsExactly(weights, within(1e-5f));
      assertThat(merged.moments().get(0)).as(merge.name()).isEqualTo(moment);
      for (int i = 0; i < own.grams().size(); i++) {
        assertThat(merged.grams().get(i)).containsExactly(own.grams().get(i), within(1e-3f));
      }
    }
  }

  @Test
  void gramWeightingKeepsWhatEachNetworkDoesOnItsOwnRows() {
    // One's rows use only the first half of the features, and the other's the second.
    Network network = network("none", 3);
    ActivationSample left = sample(rows(2000, 0, 16));
    ActivationSample right = sample(rows(2000, 16, 32));
    float[] first = network.initialWeights(1);
    float[] second = network.initialWeights(2);
    Merger.Plan plan = new Merger.Plan(network, MergeMethod.GRAM, false, false);
    Merger merger = new Merger(plan, left, plan.party(first, List.of(), left, 1), 0.5);
    merger.add(plan.party(second, List.of(), right, 1), 0.5);
    float[] expected = second.clone();
    System.arraycopy(first, 0, expected, 0, 16 * 3);
    assertThat(merger.finish().weights()).containsExactly(expected, within(0.04f));
  }

  @Test
  void aVeryWideLayerIsWeightedByItsDiagonal() {
    int width = Gram.WIDEST + 1;
    Network network =
        new Network(
            Architecture.parse("none").build(Shape.flat(width), 1, Activation.RELU),
            PlainLoss.SQUARED,
            new Backprop());
    float[] heavy = new float[width + 1];
    float[] light = new float[width + 1];
    float[] ones = new float[width + 1];
    heavy[0] = 3;
    light[0] = 1;
    Arrays.fill(ones, 1);
    Merger merger =
        new Merger(
            new Merger.Plan(network, MergeMethod.GRAM, false, false),
            SAMPLE,
            new MergeInput(ones, List.of(), List.of(heavy)),
            0.5);
    merger.add(new MergeInput(new float[width + 1], List.of(), List.of(light)), 0.5);
    assertThat(Arrays.copyOf(merger.finish().weights(), 2))
        .containsExactly(new float[] {0.75f, 0.5f}, within(1e-3f));
  }

  @Test
  void repairRestoresTheSpreadThatAveragingLoses() {
    Network network = network("20,20", 1);
    double[] spreads = new double[3];
    float[][] weights = {network.initialWeights(1), network.initialWeights(2), {}};
    Merger merger =
        new Merger(
            new Merger.Plan(network, MergeMethod.WEIGHTS, true, true),
            SAMPLE,
            new MergeInput(weights[0], List.of(), List.of()),
            0.5);
    merger.add(new MergeInput(weights[1], List.of(), List.of()), 0.5);
    weights[2] = merger.finish().weights();
    for (int i = 0; i < 3; i++) {
      Moments moments = new Moments(1);
      moments.add(new Matrix(outputs(network, PLAIN, weights[i]), 0, ROWS.count(), 1));
      spreads[i] = moments.deviations()[0];
    }
    assertThat(spreads[2]).isCloseTo((spreads[0] + spreads[1]) / 2, within(1e-5));
  }

  @Test
  void aSavedNetworkComputesTheSameUnderAnotherScaling() {
    Network network = network("5", 1);
    Scaling from = new Scaling(scaling(0.3f, 2).means(), scaling(0.3f, 2).factors(), 5, 3);
    float[] weights = weights(network, 1);
    float[] before = outputs(network, from, weights);
    float[] after =
        outputs(
            network,
            PLAIN,
            new Rewrite(network, PLAIN, FeatureMatch.SAME, FeatureMatch.SAME, new int[0])
                .of(new TrainedNetwork(network, from, weights), 0)
                .weights());
    for (int i = 0; i < before.length; i++) {
      assertThat((double) after[i]).isCloseTo(from.targets().label(before[i], 0), within(1e-4));
    }
  }

  private static double bestSum(Matrix scores, int row, int used) {
    return IntStream.range(0, scores.rows)
        .filter(column -> (used >> column & 1) == 0)
        .mapToDouble(
            column -> scores.get(row, column) + bestSum(scores, row + 1, used | 1 << column))
        .max()
        .orElse(0);
  }

  private static Network network(String layers, int outputs) {
    return new Network(
        Architecture.parse(layers).build(IMAGE, outputs, Activation.RELU),
        PlainLoss.SQUARED,
        new Backprop());
  }

  /** Biases, gains and statistics all differ, so that one left in its place would show. */
  private static float[] weights(Network network, long seed) {
    float[] weights = network.initialWeights(seed);
    SplittableRandom random = new SplittableRandom(seed);
    for (int i = 0; i < weights.length; i++) {
      weights[i] += (float) random.nextDouble(-0.1, 0.1);
    }
    return weights;
  }

  private static int[][] shuffled(PermutationGroups units) {
    int[][] order = units.identity();
    SplittableRandom random = new SplittableRandom(3);
    Arrays.stream(order).forEach(group -> RandomStreams.shuffle(group, random));
    return order;
  }

  private static float[] outputs(Network network, Scaling scaling, float[] weights) {
    Batch batch = new Batches(ROWS, scaling).of(IntStream.range(0, ROWS.count()).toArray(), 0);
    return network.blocks().trace(0).forward(weights, batch.inputs(), Pass.PREDICT).copy().data;
  }

  private static RowBlock rows(int count, int from, int to) {
    SplittableRandom random = new SplittableRandom(from);
    RowBlock.Builder block = new RowBlock.Builder(IMAGE.size());
    for (int id = 0; id < count; id++) {
      float[] values = new float[IMAGE.size()];
      for (int i = from; i < to; i++) {
        values[i] = (float) random.nextGaussian();
      }
      block.add(id, Row.of(values), 0);
    }
    return block.build();
  }

  private static ActivationSample sample(RowBlock rows) {
    return new ActivationSample(rows, PLAIN, rows.count(), new SplittableRandom(1));
  }

  private static Scaling scaling(float mean, float factor) {
    float[] means = new float[IMAGE.size()];
    float[] factors = new float[IMAGE.size()];
    Arrays.fill(means, mean);
    Arrays.fill(factors, factor);
    return new Scaling(means, factors, 0, 1);
  }
}
