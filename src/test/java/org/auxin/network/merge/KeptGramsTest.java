package org.auxin.network.merge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.auxin.layer.Shape;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.Vocabulary;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;

class KeptGramsTest {
  private static final RowBlock NO_ROWS = new RowBlock.Builder(1).build();

  private static Scaling plain(int width) {
    float[] ones = new float[width];
    Arrays.fill(ones, 1);
    return new Scaling(new float[width], ones, 0, 1);
  }

  private static KeptGrams grams(TrainedNetwork model, RowBlock rows, int partitions, int dense) {
    return KeptGrams.measure(new MemoryRunner<>(ToyProblems.dealt(rows, partitions)), model, dense);
  }

  /** The mean product of two inputs, in double precision. The one after the last is 1. */
  private static double product(RowBlock rows, int i, int j) {
    float[] values = new float[rows.rows().width() + 1];
    values[values.length - 1] = 1;
    double sum = 0;
    for (int row = 0; row < rows.count(); row++) {
      rows.rows().copyRow(row, values, 0);
      sum += (double) values[i] * values[j] / rows.count();
    }
    return sum;
  }

  @Test
  void theFirstMatrixIsTheMeanOverTheRowsOfAllPartitions() {
    RowBlock rows = ToyProblems.clusters(500, 1);
    Network network = Network.of(ToyProblems.config("layers=4"), Shape.flat(8), 3);
    KeptGrams kept =
        grams(new TrainedNetwork(network, plain(8), network.initialWeights(1)), rows, 3, 0);
    assertThat(kept.rows()).isEqualTo(500);
    assertThat(kept.members().get(0)).extracting(gram -> gram.length).containsExactly(45, 15);
    Gram gram = new Gram(9, kept.members().get(0).get(0));
    for (int at = 0; at < 81; at++) {
      assertThat((double) gram.get(at / 9, at % 9))
          .isCloseTo(product(rows, at / 9, at % 9), within(1e-3));
    }
  }

  @Test
  void manyWordsKeepTheirDiagonalAndTheDenseInputsTheirWholeBlock() {
    int words = Gram.WIDEST + 1;
    SplittableRandom random = new SplittableRandom(2);
    RowBlock.Builder builder = new RowBlock.Builder(words + 2);
    for (int row = 0; row < 300; row++) {
      builder.add(
          row,
          new Row.Sparse(
              words + 2,
              new int[] {random.nextInt(5), words, words + 1},
              DoubleVectors.rounded(random.doubles(3).toArray())),
          0);
    }
    RowBlock rows = builder.build();
    Network network = Network.of(ToyProblems.config("layers=2"), Shape.flat(words + 2), 2);
    TrainedNetwork model =
        new TrainedNetwork(
            network, Scaling.NONE.with(Vocabulary.identity(words + 2)), network.initialWeights(1));
    List<float[]> kept = grams(model, rows, 2, 2).members().get(0);
    Gram gram = new Gram(words + 3, kept.get(0));
    assertThat(gram.head).isEqualTo(words);
    for (int[] at :
        new int[][] {{3, 3}, {9, 9}, {words, words}, {words + 1, words}, {words + 2, words + 1}}) {
      assertThat((double) gram.get(at[0], at[1]))
          .isCloseTo(product(rows, at[0], at[1]), within(1e-5));
    }
    assertThat(kept.get(1))
        .containsExactly(
            grams(new TrainedNetwork(network, plain(words + 2), model.weights()), rows, 2, 0)
                .members()
                .get(0)
                .get(1),
            within(1e-6f));
  }

  /**
   * Each site sees one feature vary, and knows nothing of the other's slope. An average would halve
   * both.
   */
  @Test
  void eachSiteDecidesTheDirectionsThatItsRowsTake() {
    Network line = Network.of(ToyProblems.config("layers=none task=regress"), Shape.flat(2), 1);
    List<SavedMerge.Party> parties = new ArrayList<>();
    for (int site = 0; site < 2; site++) {
      RowBlock.Builder rows = new RowBlock.Builder(2);
      for (int row = 0; row < 100; row++) {
        float value = row % 2 == 0 ? 1 : -1;
        rows.add(
            row, new Row.Floats(site == 0 ? new float[] {value, 0} : new float[] {0, value}), 0);
      }
      TrainedNetwork model =
          new TrainedNetwork(
              line, plain(2), site == 0 ? new float[] {3, 0, 1} : new float[] {0, -2, 5});
      parties.add(
          new SavedMerge.Party(
              model, site == 0 ? 0.75 : 0.25, grams(model, rows.build(), 1, 0), NO_ROWS));
    }
    SavedMerge.Merged merged = SavedMerge.of(parties, NO_ROWS, MergeMethod.GRAM, false);
    assertThat(merged.model().weights()).containsExactly(new float[] {3, -2, 2}, within(0.05f));
    assertThat(merged.grams().rows()).isEqualTo(200);
    assertThat(merged.grams().members().get(0).get(0))
        .containsExactly(new float[] {0.75f, 0, 0.25f, 0, 0, 1}, within(1e-6f));
  }

  /**
   * Each site's network gives its own base rate whatever the row. Only the input tells the sites
   * apart, and no layer's own least squares makes use of it.
   */
  @Test
  void distillationRestoresEachSitesBaseRate() {
    Network network = Network.of(ToyProblems.config("layers=64,64 task=regress"), Shape.flat(1), 1);
    List<RowBlock> rows = new ArrayList<>();
    List<SavedMerge.Party> parties = new ArrayList<>();
    for (int side = -1; side <= 1; side += 2) {
      RowBlock.Builder own = new RowBlock.Builder(1);
      for (int row = 0; row < 100; row++) {
        own.add(row, new Row.Floats(new float[] {side + row / 500f}), 0);
      }
      rows.add(own.build());
      float[] weights = network.initialWeights(1);
      weights[weights.length - 1] = side;
      Arrays.fill(weights, 0, 64, 0);
      Arrays.fill(weights, 64, 128, 0.3f);
      TrainedNetwork model = new TrainedNetwork(network, plain(1), weights);
      parties.add(
          new SavedMerge.Party(model, 0.5, grams(model, rows.get(parties.size()), 1, 0), NO_ROWS));
    }
    TrainedNetwork merged = SavedMerge.of(parties, NO_ROWS, MergeMethod.GRAM, false).model();
    for (int site = 0; site < 2; site++) {
      assertThat(firstOutput(merged, rows.get(site)))
          .isCloseTo(firstOutput(parties.get(site).model(), rows.get(site)), within(0.15));
    }
  }

  private static double firstOutput(TrainedNetwork model, RowBlock rows) {
    Matrix input = new Matrix(1, 1);
    rows.rows().copy(0, input);
    return model.predictor().apply(input).get(0, 0);
  }

  @Test
  void aCopyWithItsUnitsInAnotherOrderIsMatchedWithoutRows() {
    RowBlock rows = ToyProblems.clusters(300, 1);
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config("layers=12,bn,8 epochs=20 adam.rate=0.02"),
            ToyProblems.dealt(rows, 1));
    SplittableRandom random = new SplittableRandom(5);
    int[][] order = {RandomStreams.permutation(12, random), RandomStreams.permutation(8, random)};
    TrainedNetwork shuffled =
        new TrainedNetwork(
            model.network(),
            model.scaling(),
            new PermutationGroups(model.network().blocks()).permute(model.weights(), order));
    List<SavedMerge.Party> parties =
        Stream.of(model, shuffled)
            .map(one -> new SavedMerge.Party(one, 0.5, grams(one, rows, 1, 0), NO_ROWS))
            .toList();
    assertThat(SavedMerge.of(parties, NO_ROWS, MergeMethod.GRAM, true).model().weights())
        .containsExactly(model.weights(), within(1e-3f));
    assertThat(SavedMerge.of(parties, NO_ROWS, MergeMethod.GRAM, false).disagreement())
        .isGreaterThan(0.5);
  }
}
