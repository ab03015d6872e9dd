package org.auxin.network.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.compress.Compressor;
import org.auxin.compress.DigitPacker;
import org.auxin.compress.Quantizer;
import org.auxin.compress.Route;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QuantizerTest {
  @Property(seed = "1", tries = 300)
  void digitsComeBack(
      @ForAll @IntRange(min = 2, max = 256) int base, @ForAll @IntRange(max = 97) int count) {
    DigitPacker words = new DigitPacker(base);
    int[] digits = new SplittableRandom(count).ints(words.padded(count), 0, base).toArray();
    Arrays.fill(digits, 0, count / 2, base - 1);
    int[] back = new int[digits.length];
    words.unpack(words.pack(digits, count), back);
    assertThat(back).isEqualTo(digits);
  }

  @Property(seed = "2", tries = 200)
  void noValueErrsByMoreThanHalfAStep(
      @ForAll @IntRange(min = 2, max = 256) int levels,
      @ForAll @IntRange(min = 1, max = 40) int block,
      @ForAll @IntRange(max = 131) int count) {
    float[] values = TestVectors.gaussians(count, levels);
    float[] back = TestVectors.sent(new Quantizer(levels, block), values, count);
    for (int i = 0; i < count; i++) {
      float largest = 0;
      for (int j = i - i % block; j < Math.min(count, i - i % block + block); j++) {
        largest = Math.max(largest, Math.abs(values[j]));
      }
      // The stored scale is rounded up by less than 1%.
      assertThat(back[i]).isCloseTo(values[i], within(1.01f * largest / (levels - 1)));
    }
  }

  /** On a level, plain and stochastic rounding would both have no error at all. */
  @ParameterizedTest
  @CsvSource({"9, 0.25", "9, 0.3", "3, 0", "3, 1", "2, 0.6"})
  void theErrorHasMeanZeroAndATwelfthOfTheSquaredStep(int levels, float value) {
    float[] values = new float[100_000];
    Arrays.fill(values, value);
    values[0] = 1;
    float[] back = TestVectors.sent(new Quantizer(levels, values.length), values, 5);
    double step = 2.0 / (levels - 1);
    double mean = 0;
    for (int i = 0; i < values.length; i++) {
      mean += (double) (back[i] - values[i]) / values.length;
    }
    assertThat(mean).isCloseTo(0, within(0.004 * step));
    assertThat(TestVectors.distance(back, values) / values.length)
        .isCloseTo(step * step / 12, withinPercentage(1.5));
  }

  @Test
  void sendersHaveIndependentDither() {
    float[] values = TestVectors.gaussians(4000, 1);
    Compressor compressor = new Quantizer(3, 128);
    TestVectors.Errors errors =
        TestVectors.Errors.of(
            values,
            50,
            sender -> part(compressor, values, new Route("", 1, (int) sender, 0, 99), null));
    assertThat(errors.biasOverChance()).isBetween(0.9, 1.1);
  }

  @Test
  void zerosStayZerosAndTinyValuesStayFinite() {
    assertThat(TestVectors.square(TestVectors.sent(new Quantizer(9, 4), new float[9], 1))).isZero();
    assertThat(TestVectors.square(TestVectors.sent(new Quantizer(9, 4), new float[] {1e-44f}, 1)))
        .isZero();
  }

  @ParameterizedTest
  @ValueSource(floats = {Float.NaN, Float.POSITIVE_INFINITY, Float.NEGATIVE_INFINITY})
  void divergenceIsNotHidden(float bad) {
    float[] back = TestVectors.sent(new Quantizer(9, 4), new float[] {1, bad, 2}, 1);
    assertThat(Float.isFinite(back[1])).isFalse();
  }

  @Test
  void nineLevelsTakeAThirdOfAByteAndAScaleTwo() {
    Bundle packed = new Quantizer(9, 128).pack(TestVectors.gaussians(12_800, 1), 12_800, 1);
    assertThat(TestVectors.bytes(packed)).isEqualTo(12_800 / 10 * 4 + 100 * 2 + 8);
  }

  /** The thesis's figure 2.2, shifted by 9 levels: x + u rounds to -4, the guess is y + u. */
  @Test
  void aCellIsInferredFromTheGuess() {
    Quantizer nested = new Quantizer(19, 3, 1);
    assertThat(nested.nearest((9 - 4) % 3, 9 - 3.4f + 0.3f)).isEqualTo(9 - 4);
    assertThat(nested.nearest((9 - 4) % 3, 9 - 1.4f + 0.3f)).isEqualTo(9 - 1);
  }

  @Test
  void aNestedPartIsTheDitheredOneFromFewerBytesIfTheGuessIsNear() {
    float[] values = TestVectors.gaussians(1000, 3);
    values[0] = 6;
    Route route = new Route("", 4, 1, 0, 2);
    Compressor nested =
        TestVectors.codec("codec=nested nested.levels=7 nested.cell=3").compressor();
    Compressor whole = new Quantizer(7, 1000);
    float[] expected = part(whole, values, route, null);
    float[] near = values.clone();
    float[] far = values.clone();
    for (int i = 0; i < values.length; i++) {
      // A step is 2, so a guess is safe within (3 - 1) / 2 steps.
      near[i] += i % 2 == 0 ? 1.95f : -1.95f;
      far[i] -= 5 * Math.signum(values[i]);
    }
    assertThat(part(nested, values, route, near)).isEqualTo(expected);
    float[] wrong = part(nested, values, route, far);
    assertThat(wrong).isNotEqualTo(expected);
    for (int i = 0; i < values.length; i++) {
      assertThat(Math.IEEEremainder(wrong[i] - expected[i], 6)).isCloseTo(0, within(1e-5));
    }
    assertThat(TestVectors.bytes(nested.packPart(values, 1000, route)))
        .isLessThan(TestVectors.bytes(whole.packPart(values, 1000, route)) * 6 / 10);
  }

  private static float[] part(Compressor compressor, float[] values, Route route, float[] guess) {
    float[] out = guess == null ? new float[values.length] : guess.clone();
    compressor.unpack(compressor.packPart(values, values.length, route).copy(), out, out.length);
    return out;
  }
}
