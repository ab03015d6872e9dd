package org.auxin.search.sparse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFeaturesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "Sony PS-LX350H | sony  pslx350h!",
        "Café Müller | CAFE MULLER",
        "Straße | STRASSE",
        "ＡＢＣ １２ | abc 12",
        "ΟΔΟΣ Αθήνας | οδός αθηνας",
        "北京大学 | 北京 大学",
        "Łódź Søren Đà | Lodz Soren Da",
        "مُحَمَّد שָׁלוֹם | محمد שלום",
        "Xarelto™ | xarelto",
        "Smith,John 1,000. | smith john 1000"
      })
  void spellingsOfOneTextHaveTheSameFeatures(String first, String second) {
    assertThat(TextFeatures.nGrams(first))
        .usingRecursiveComparison()
        .isEqualTo(TextFeatures.nGrams(second));
  }

  @ParameterizedTest
  @CsvSource({
    "Москва, Москве, Казань",
    "東京都港区, 東京都北区, 大阪府堺市",
    "काम, काम्, किमी",
    "กรุงเทพ, กรุงเทพฯ, ภูเก็ต",
    "서울특별시, 서울특별, 부산광역시",
    "القاهرة, القاهره, دمشق"
  })
  void nearSpellingsShareMoreInAnyScript(String text, String near, String far) {
    assertThat(shared(TextFeatures.nGrams(text), TextFeatures.nGrams(near)))
        .isGreaterThan(shared(TextFeatures.nGrams(text), TextFeatures.nGrams(far)) + 1);
  }

  @Test
  void trigramsAndWordsAreCounted() {
    // " ab", "ab " and the word come twice, and "b a" once.
    assertThat(TextFeatures.nGrams("ab ab").values()).containsExactlyInAnyOrder(2, 2, 2, 1);
    assertThat(TextFeatures.nGrams("2.5 mg").columns())
        .isNotEqualTo(TextFeatures.nGrams("25 mg").columns());
    assertThat(TextFeatures.nGrams(" ?! ").columns()).isEmpty();
  }

  @Test
  void shinglesAreRunsOfThreeWords() {
    Row.Sparse first = TextFeatures.shingles("a b c d e, a b c");
    assertThat(first.values()).containsOnly(1).hasSize(5);
    assertThat(shared(first, TextFeatures.shingles("x B-c d e"))).isEqualTo(2);
    assertThat(TextFeatures.shingles("two words").columns())
        .hasSize(1)
        .isNotEqualTo(TextFeatures.shingles("words two").columns());
  }

  /** The least hashes of sets of consecutive columns must agree as those of random sets do. */
  @Test
  void theFirstColumnsOfASetAreAMinHashSketch() {
    double agreement =
        IntStream.range(0, 400)
            .mapToDouble(
                trial ->
                    set(1000 * trial, 600).columns()[0] == set(1000 * trial + 200, 600).columns()[0]
                        ? 1
                        : 0)
            .average()
            .orElseThrow();
    assertThat(agreement).isCloseTo(0.5, within(0.08));
    assertThat(set(0, 100_000).columns()).hasSize(100_000).isSorted();
  }

  @Test
  void weightsAreSmoothedTfIdf() {
    Row.Sparse weighted =
        new TermCounts(new int[] {5}, new long[] {4})
            .weighting(9)
            .apply(new Row.Sparse(10, new int[] {2, 5}, new float[] {1, 3}));
    assertThat(weighted.values())
        .containsExactly(
            new float[] {
              (float) (1 + Math.log(5)), (float) ((1 + Math.log(3)) * (1 + Math.log(2)))
            },
            within(1e-6f));
  }

  private static Row.Sparse set(int first, int count) {
    float[] ones = new float[count];
    Arrays.fill(ones, 1);
    return TextFeatures.set(
        new Row.Sparse(TextFeatures.WIDTH, IntStream.range(first, first + count).toArray(), ones));
  }

  private static long shared(Row.Sparse first, Row.Sparse second) {
    return Arrays.stream(first.columns())
        .filter(column -> Arrays.binarySearch(second.columns(), column) >= 0)
        .count();
  }
}
