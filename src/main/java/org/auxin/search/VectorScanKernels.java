package org.auxin.search;

import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** {@link ScanKernels} on the Vector API, for processors with vectors of 256 bits or more. */
final class VectorScanKernels extends ScanKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
  private static final int LANES = WIDE.length();
  private static final int RUN = Integer.SIZE * LANES;
  private static final int[] LANE_BITS = IntStream.range(0, LANES).map(lane -> 1 << lane).toArray();

  /** From place n on, this masks all lanes but the last n + 1. */
  private static final int[] UNSEEN =
      IntStream.range(0, 2 * LANES).map(i -> i < LANES - 1 ? 0 : -1).toArray();

  private static final VectorSpecies<Float> EIGHT = FloatVector.SPECIES_256;
  private static final VectorShuffle<Float> BY_FOUR = VectorShuffle.fromOp(EIGHT, lane -> lane ^ 4);
  private static final VectorShuffle<Float> BY_TWO = VectorShuffle.fromOp(EIGHT, lane -> lane ^ 2);
  private static final VectorShuffle<Float> BY_ONE = VectorShuffle.fromOp(EIGHT, lane -> lane ^ 1);

  VectorScanKernels() {
    super(WIDE.vectorBitSize() + "-bit vectors");
    if (WIDE.length() < EIGHT.length() || WIDE.length() > GROUPS) {
      throw new UnsupportedOperationException(
          "the processor's vectors have " + WIDE.length() + " floats");
    }
  }

  /**
   * A score passes if taking the next float above the limit from it leaves a sign bit. Each lane
   * gathers these bits from up to 32 vectors, so a row costs no branch until its few finds are read
   * out. The last vector ends at the row's end, and so may overlap the one before.
   */
  @Override
  public void select(float[] scores, int from, int count, float limit, int first, Candidates out) {
    FloatVector above = FloatVector.broadcast(WIDE, Math.nextUp(limit));
    int done = 0;
    while (count - done >= LANES) {
      int run = Math.min(count - done, RUN);
      int last = from + done + run - LANES;
      IntVector signs = IntVector.zero(INTS);
      for (int at = from + done; at < last; at += LANES) {
        signs =
            shiftIn(signs, FloatVector.fromArray(WIDE, scores, at).sub(above).reinterpretAsInts());
      }
      IntVector end = FloatVector.fromArray(WIDE, scores, last).sub(above).reinterpretAsInts();
      shiftIn(signs, end.and(IntVector.fromArray(INTS, UNSEEN, (run - 1) % LANES)))
          .intoArray(out.lanes, 0);
      readOut(run, first + done, out);
      done += run;
    }
    super.select(scores, from + done, count - done, limit, first + done, out);
  }

  @Override
  public void selectMutual(
      float[] scores,
      int from,
      int count,
      float limit,
      float[] bounds,
      int firstBound,
      float reverseLimit,
      int first,
      Candidates out) {
    FloatVector above = FloatVector.broadcast(WIDE, Math.nextUp(limit));
    FloatVector reverse = FloatVector.broadcast(WIDE, Math.nextUp(reverseLimit));
    int shift = firstBound - from;
    int done = 0;
    while (count - done >= LANES) {
      int run = Math.min(count - done, RUN);
      int last = from + done + run - LANES;
      IntVector signs = IntVector.zero(INTS);
      for (int at = from + done; at < last; at += LANES) {
        FloatVector some = FloatVector.fromArray(WIDE, scores, at);
        FloatVector back = some.sub(FloatVector.fromArray(WIDE, bounds, at + shift)).sub(reverse);
        signs = shiftIn(signs, some.sub(above).reinterpretAsInts().or(back.reinterpretAsInts()));
      }
      FloatVector some = FloatVector.fromArray(WIDE, scores, last);
      FloatVector back = some.sub(FloatVector.fromArray(WIDE, bounds, last + shift)).sub(reverse);
      IntVector end = some.sub(above).reinterpretAsInts().or(back.reinterpretAsInts());
      shiftIn(signs, end.and(IntVector.fromArray(INTS, UNSEEN, (run - 1) % LANES)))
          .intoArray(out.lanes, 0);
      readOut(run, first + done, out);
      done += run;
    }
    super.selectMutual(
        scores,
        from + done,
        count - done,
        limit,
        bounds,
        firstBound + done,
        reverseLimit,
        first + done,
        out);
  }

  @Override
  public void minima(float[] scores, int from, int count, float[] least) {
    for (int lane = 0; lane < GROUPS; lane += LANES) {
      FloatVector lowest = FloatVector.fromArray(WIDE, scores, from + lane);
      for (int run = GROUPS; run <= count - GROUPS; run += GROUPS) {
        FloatVector some = FloatVector.fromArray(WIDE, scores, from + run + lane);
        lowest = lowest.blend(some, some.lt(lowest));
      }
      lowest.intoArray(least, lane);
    }
  }

  /** It is the greatest value that has fewer than k below it. */
  @Override
  public float kthLeast(float[] values, int k) {
    float greatest = Float.NEGATIVE_INFINITY;
    FloatVector none = FloatVector.broadcast(WIDE, greatest);
    FloatVector one = FloatVector.broadcast(WIDE, 1);
    for (int lane = 0; lane < GROUPS; lane += LANES) {
      FloatVector some = FloatVector.fromArray(WIDE, values, lane);
      FloatVector zero = FloatVector.zero(WIDE);
      FloatVector below = zero;
      for (int i = 0; i < GROUPS; i++) {
        below = below.add(zero.blend(one, FloatVector.broadcast(WIDE, values[i]).lt(some)));
      }
      FloatVector kept = none.blend(some, below.lt(FloatVector.broadcast(WIDE, (float) k)));
      greatest = Math.max(greatest, kept.reduceLanes(VectorOperators.MAX));
    }
    return greatest;
  }

  @Override
  public int leastBelow(int[] values, int from, int end, int bound) {
    IntVector lowest = IntVector.fromArray(INTS, values, from);
    for (int at = from + LANES; at < end; at += LANES) {
      lowest = lowest.min(IntVector.fromArray(INTS, values, at));
    }
    int least = lowest.reduceLanes(VectorOperators.MIN);
    if (least >= bound) {
      return -1;
    }
    int at = from;
    while (!IntVector.fromArray(INTS, values, at).eq(IntVector.broadcast(INTS, least)).anyTrue()) {
      at += LANES;
    }
    while (values[at] != least) {
      at++;
    }
    return at;
  }

  private static IntVector shiftIn(IntVector signs, IntVector more) {
    return signs.add(signs).or(more.lanewise(VectorOperators.LSHR, 31));
  }

  /** Turns the lanes' sign bits into places. Bit 0 is the run's last vector. */
  private static void readOut(int run, int first, Candidates out) {
    int[] lanes = out.lanes;
    IntVector signs = IntVector.fromArray(INTS, lanes, 0);
    int busy =
        signs
            .or(signs.neg())
            .lanewise(VectorOperators.ASHR, 31)
            .and(IntVector.fromArray(INTS, LANE_BITS, 0))
            .reduceLanes(VectorOperators.OR);
    int vectors = (run - 1) / LANES;
    int count = out.count;
    while (busy != 0) {
      int lane = Integer.numberOfTrailingZeros(busy);
      int bits = lanes[lane];
      int start = Math.min((vectors - Integer.numberOfTrailingZeros(bits)) * LANES, run - LANES);
      out.places[count++] = first + start + lane;
      bits &= bits - 1;
      lanes[lane] = bits;
      busy &= busy - 1 + ((bits | -bits) >>> 31);
    }
    out.count = count;
  }

  @Override
  float squared(float[] a, int fromA, float[] b, int fromB, int count) {
    FloatVector sums = FloatVector.zero(EIGHT);
    for (int i = 0; i < count; i += EIGHT.length()) {
      FloatVector difference =
          FloatVector.fromArray(EIGHT, a, fromA + i)
              .sub(FloatVector.fromArray(EIGHT, b, fromB + i));
      sums = sums.add(difference.mul(difference));
    }
    // The order of a reduction is left open, so the lanes are added by hand.
    sums = sums.add(sums.rearrange(BY_FOUR));
    sums = sums.add(sums.rearrange(BY_TWO));
    return sums.add(sums.rearrange(BY_ONE)).lane(0);
  }
}
