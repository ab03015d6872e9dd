package org.auxin.compress;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;

/** Entropy coding and syndromes, both of which must lose nothing. */
class SyndromeCoderTest {
  private static final int COUNT = 12_200;

  @Property(seed = "1", tries = 60)
  void entropyCodingChangesNoValueAndNeverAddsBytes(
      @ForAll @IntRange(min = 2, max = 256) int levels,
      @ForAll @IntRange(max = 3000) int count,
      @ForAll long seed) {
    float[] values = gaussians(count, seed);
    Quantizer plain = new Quantizer(levels, 128);
    Quantizer coded = Quantizer.entropyCoded(levels, 128);
    Bundle shorter = coded.pack(values, count, seed).copy();
    Bundle packed = plain.pack(values, count, seed);
    assertThat(unpacked(coded, shorter, count)).isEqualTo(unpacked(plain, packed, count));
    assertThat(bytes(shorter)).isLessThanOrEqualTo(bytes(packed));
  }

  @Test
  void theCodeIsAsShortAsTheLevelsEntropy() {
    float[] values = gaussians(COUNT, 1);
    Quantizer coded = Quantizer.entropyCoded(9, COUNT);
    Bundle packed = coded.pack(values, COUNT, 1);
    int[] counts = new int[9];
    Arrays.stream(coded.levels(packed, COUNT), 0, COUNT).forEach(level -> counts[level]++);
    double bits =
        Arrays.stream(counts)
            .filter(n -> n > 0)
            .mapToDouble(n -> -n * Math.log((double) n / COUNT) / Math.log(2))
            .sum();
    assertThat(8.0 * bytes(packed)).isBetween(0.9 * bits, 1.03 * bits);
  }

  @Property(seed = "1", tries = 20)
  void theSyndromeIsLinear(@ForAll @IntRange(min = 3, max = 61) int rows, @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int[] first = random.ints(1000, 0, 2).toArray();
    int[] second = random.ints(1000, 0, 2).toArray();
    ParityChecks checks = ParityChecks.withRows(rows);
    BitSet sum = checks.syndrome(first, 1000, 0);
    sum.xor(checks.syndrome(second, 1000, 0));
    assertThat(
            checks.syndrome(
                IntStream.range(0, 1000).map(i -> first[i] ^ second[i]).toArray(), 1000, 0))
        .isEqualTo(sum)
        .isNotEqualTo(new BitSet());
  }

  /**
   * The decoder is also given the sums of the three checks, without which passing messages round so
   * small a code's loops goes astray.
   */
  @Test
  void threeHammingBitsRecoverEveryWordWithinOneFlipOfTheGuess() {
    ParityChecks hamming =
        new ParityChecks(7, new int[][] {{0, 2, 4, 6}, {1, 2, 5, 6}, {3, 4, 5, 6}}, new int[3][4]);
    int[][] sums =
        IntStream.rangeClosed(1, 7)
            .mapToObj(
                rows ->
                    IntStream.range(0, 7)
                        .filter(bit -> Integer.bitCount(rows & (bit + 1)) % 2 == 1)
                        .toArray())
            .toArray(int[][]::new);
    ParityChecks all = new ParityChecks(7, sums, new int[7][4]);
    for (int bits = 0; bits < 128; bits++) {
      for (int flipped = -1; flipped < 7; flipped++) {
        int[] word = new int[7];
        float[] odds = new float[7];
        for (int i = 0; i < 7; i++) {
          word[i] = (bits >> i) & 1;
          odds[i] = (word[i] == 0) == (i != flipped) ? 2 : -2;
        }
        BitSet sent = hamming.syndrome(word, 7, 0);
        int three = sent.stream().map(row -> 1 << row).sum();
        BitSet syndrome = new BitSet();
        IntStream.range(0, 7)
            .forEach(row -> syndrome.set(row, Integer.bitCount((row + 1) & three) % 2 == 1));
        int[] found = new int[7];
        assertThat(new BeliefPropagation().decode(all, syndrome, odds, found, 7, 0)).isTrue();
        assertThat(found).as("flipped %d", flipped).isEqualTo(word);
      }
    }
  }

  @Test
  void aGoodGuessSavesWhatEntropyCodingCannotAndABadOneIsNoticed() {
    SyndromeCoder coder = new SyndromeCoder(9, 128);
    Quantizer quantizer = Quantizer.entropyCoded(9, 128);
    Bundle memory = new Bundle();
    for (int seed = 0; seed < 30; seed++) {
      float[] values = gaussians(COUNT, seed);
      coder.learn(quantizer.pack(values, COUNT, seed), near(values), COUNT, memory);
    }
    float[] values = gaussians(COUNT, 99);
    Bundle packed = quantizer.pack(values, COUNT, 99);
    float[] offsets = SyndromeCoder.offsets(memory);
    Bundle message = coder.encode(packed, COUNT, offsets).orElseThrow().copy();
    assertThat(bytes(message)).isLessThan(0.75 * bytes(packed));
    assertThat(
            unpacked(
                quantizer, coder.decode(message, near(values), COUNT, memory).orElseThrow(), COUNT))
        .isEqualTo(unpacked(quantizer, packed, COUNT));

    assertThat(coder.decode(message, gaussians(COUNT, 5), COUNT, memory)).isEmpty();
    assertThat(SyndromeCoder.offsets(memory)[0])
        .as("a failure buys more checks")
        .isGreaterThan(offsets[0]);
    message.longs("syndrome/checksum")[0]++;
    assertThat(coder.decode(message, near(values), COUNT, memory)).isEmpty();
  }

  private static float[] near(float[] values) {
    float[] guess = values.clone();
    Blas.axpy(
        guess.length, 0.2f, gaussians(guess.length, Float.floatToIntBits(values[0])), 0, guess, 0);
    return guess;
  }

  private static double bytes(Bundle bundle) {
    return bundle.tensors().values().stream().mapToDouble(tensor -> (double) tensor.bytes()).sum();
  }

  private static float[] gaussians(int count, long seed) {
    return Matrix.of(RandomStreams.gaussians(count, new SplittableRandom(seed)), 1, count).data;
  }

  private static float[] unpacked(Quantizer quantizer, Bundle packed, int count) {
    float[] out = new float[count];
    quantizer.unpack(packed, out, count);
    return out;
  }
}
