package org.auxin.hashing.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.hashing.Codes;
import org.auxin.search.flat.TopK;

class BitPlanesTest {
  private static final int[] BITS = {8, 13, 64, 65, 128, 256, 511, 1024};

  @Property(tries = 200, seed = "1")
  void aShortlistHoldsTheFirstOfTheSortedRows(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int[] distances = random.ints(random.nextInt(300), 0, random.nextInt(1, 10)).toArray();
    int k = random.nextInt(1, 40);
    HammingShortlist shortlist = new HammingShortlist(k, 8);
    for (int row = 0; row < distances.length; row++) {
      shortlist.offer(distances[row], row);
    }
    assertThat(shortlist.sorted())
        .isEqualTo(
            IntStream.range(0, distances.length)
                .mapToLong(row -> TopK.entry(distances[row], row))
                .sorted()
                .limit(k)
                .toArray());
  }

  @Property(tries = 60, seed = "1")
  void planesMarkTheNearerRows(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int bits = BITS[random.nextInt(BITS.length)];
    Codes stored = codes(random.nextInt(513, 1700), bits, random);
    Codes asked = codes(6, bits, random);
    int from = random.nextInt(500);
    BitPlanes planes = new BitPlanes(stored, from, stored.count());
    PlaneAdder adder = BitPlanes.adder(bits);
    for (int query = 0; query < asked.count(); query++) {
      for (int bound : new int[] {0, 1, bits / 2, random.nextInt(bits), bits, bits + 1}) {
        BitSet expected = new BitSet();
        for (int row = from; row < stored.count(); row++) {
          expected.set(row - from, stored.distance(row, asked, query) < bound);
        }
        long[] marks = planes.nearer(asked, query, bound, adder);
        assertThat(BitSet.valueOf(marks).get(0, stored.count() - from)).isEqualTo(expected);
      }
    }
  }

  /** Some have no bit set and some all, which tries the greatest sums. */
  private static Codes codes(int count, int bits, SplittableRandom random) {
    Codes codes = new Codes(count, bits);
    float[] values = new float[bits];
    for (int row = 0; row < count; row++) {
      double share = row % 6 < 2 ? row % 6 : random.nextDouble();
      for (int bit = 0; bit < bits; bit++) {
        values[bit] = random.nextDouble() < share ? 1 : -1;
      }
      codes.setSigns(row, values, 0);
    }
    return codes;
  }
}
