package org.auxin.hashing.search;

import static jdk.incubator.vector.VectorOperators.XOR;
import static org.auxin.hashing.search.BitPlanes.BLOCK_ROWS;
import static org.auxin.hashing.search.BitPlanes.GROUP;
import static org.auxin.hashing.search.BitPlanes.WORDS;

import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorSpecies;
import org.auxin.hashing.Codes;

/**
 * {@link HammingKernels} on the Vector API, for processors with vectors of 256 bits or more. Java
 * 17 has no count of bits for vectors, so this adds up {@link BitPlanes} as a circuit would, with a
 * vector for each binary digit of the sums.
 */
final class VectorHammingKernels extends HammingKernels {
  private static final VectorSpecies<Long> WIDE = LongVector.SPECIES_PREFERRED;
  private static final int LANES = WIDE.length();

  /** Fewer queries do not repay making the planes. */
  private static final int MIN_QUERIES = 32;

  VectorHammingKernels() {
    if (LANES < WORDS / 2 || LANES > WORDS) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " longs");
    }
  }

  @Override
  Layout layOut(Codes stored, int queries) {
    if (queries < MIN_QUERIES || stored.bits > BitPlanes.MAX_BITS) {
      return super.layOut(stored, queries);
    }
    BitPlanes all = new BitPlanes(stored);
    return (asked, query) -> {
      int[] planes = BitPlanes.planesOf(asked, query);
      int greatest = stored.bits + asked.setBits(query);
      return (bound, from, end, marks) -> {
        int least = Math.max(0, greatest + 1 - bound);
        for (int first = from; first < end; first += BLOCK_ROWS) {
          for (int word = 0; word < WORDS; word += LANES) {
            int to = (first - from) / Long.SIZE + word;
            markReaching(all.blockOf(first), word, planes, least, marks, to);
          }
        }
      };
    };
  }

  /**
   * Marks the rows whose score {@code 2 m + z} is at least a number. Digit n stands for 2^n. The
   * adders are written out, since the compiler inlines no helper into so large a method, and would
   * put every vector on the heap.
   */
  private static void markReaching(
      long[] block, int word, int[] planes, int least, long[] marks, int to) {
    LongVector digit1 = LongVector.fromArray(WIDE, block, word + WORDS);
    LongVector digit2 = LongVector.fromArray(WIDE, block, word + 2 * WORDS);
    LongVector digit3 = LongVector.fromArray(WIDE, block, word + 3 * WORDS);
    LongVector digit4 = LongVector.fromArray(WIDE, block, word + 4 * WORDS);
    LongVector digit5 = LongVector.fromArray(WIDE, block, word + 5 * WORDS);
    LongVector digit6 = LongVector.fromArray(WIDE, block, word + 6 * WORDS);
    LongVector digit7 = LongVector.fromArray(WIDE, block, word + 7 * WORDS);
    LongVector digit8 = LongVector.fromArray(WIDE, block, word + 8 * WORDS);
    LongVector digit9 = LongVector.fromArray(WIDE, block, word + 9 * WORDS);
    for (int i = 0; i < planes.length; i += GROUP) {
      LongVector a = LongVector.fromArray(WIDE, block, word + planes[i]);
      LongVector b = LongVector.fromArray(WIDE, block, word + planes[i + 1]);
      LongVector odd = a.lanewise(XOR, b);
      LongVector twos = a.and(b).or(odd.and(digit1));
      digit1 = digit1.lanewise(XOR, odd);
      a = LongVector.fromArray(WIDE, block, word + planes[i + 2]);
      b = LongVector.fromArray(WIDE, block, word + planes[i + 3]);
      odd = a.lanewise(XOR, b);
      LongVector moreTwos = a.and(b).or(odd.and(digit1));
      digit1 = digit1.lanewise(XOR, odd);
      odd = twos.lanewise(XOR, moreTwos);
      LongVector fours = twos.and(moreTwos).or(odd.and(digit2));
      digit2 = digit2.lanewise(XOR, odd);

      a = LongVector.fromArray(WIDE, block, word + planes[i + 4]);
      b = LongVector.fromArray(WIDE, block, word + planes[i + 5]);
      odd = a.lanewise(XOR, b);
      twos = a.and(b).or(odd.and(digit1));
      digit1 = digit1.lanewise(XOR, odd);
      a = LongVector.fromArray(WIDE, block, word + planes[i + 6]);
      b = LongVector.fromArray(WIDE, block, word + planes[i + 7]);
      odd = a.lanewise(XOR, b);
      moreTwos = a.and(b).or(odd.and(digit1));
      digit1 = digit1.lanewise(XOR, odd);
      odd = twos.lanewise(XOR, moreTwos);
      LongVector moreFours = twos.and(moreTwos).or(odd.and(digit2));
      digit2 = digit2.lanewise(XOR, odd);

      odd = fours.lanewise(XOR, moreFours);
      a = fours.and(moreFours).or(odd.and(digit3));
      digit3 = digit3.lanewise(XOR, odd);
      b = digit4.and(a);
      digit4 = digit4.lanewise(XOR, a);
      a = digit5.and(b);
      digit5 = digit5.lanewise(XOR, b);
      b = digit6.and(a);
      digit6 = digit6.lanewise(XOR, a);
      a = digit7.and(b);
      digit7 = digit7.lanewise(XOR, b);
      b = digit8.and(a);
      digit8 = digit8.lanewise(XOR, a);
      digit9 = digit9.lanewise(XOR, b);
    }
    // The score reaches the number if adding the number's complement and 1 carries to the end.
    LongVector carry = LongVector.fromArray(WIDE, block, word).or((least & 1) - 1L);
    carry = digit1.and(carry).or(digit1.or(carry).and((least >>> 1 & 1) - 1L));
    carry = digit2.and(carry).or(digit2.or(carry).and((least >>> 2 & 1) - 1L));
    carry = digit3.and(carry).or(digit3.or(carry).and((least >>> 3 & 1) - 1L));
    carry = digit4.and(carry).or(digit4.or(carry).and((least >>> 4 & 1) - 1L));
    carry = digit5.and(carry).or(digit5.or(carry).and((least >>> 5 & 1) - 1L));
    carry = digit6.and(carry).or(digit6.or(carry).and((least >>> 6 & 1) - 1L));
    carry = digit7.and(carry).or(digit7.or(carry).and((least >>> 7 & 1) - 1L));
    carry = digit8.and(carry).or(digit8.or(carry).and((least >>> 8 & 1) - 1L));
    carry = digit9.and(carry).or(digit9.or(carry).and((least >>> 9 & 1) - 1L));
    carry.intoArray(marks, to);
  }
}
