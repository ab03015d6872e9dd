package org.auxin.search;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/** {@link ScanKernels} on the Vector API, for processors with vectors of 256 bits or more. */
final class VectorScanKernels extends ScanKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Float> EIGHT = FloatVector.SPECIES_256;
  private static final VectorShuffle<Float> BY_FOUR = VectorShuffle.fromOp(EIGHT, lane -> lane ^ 4);
  private static final VectorShuffle<Float> BY_TWO = VectorShuffle.fromOp(EIGHT, lane -> lane ^ 2);
  private static final VectorShuffle<Float> BY_ONE = VectorShuffle.fromOp(EIGHT, lane -> lane ^ 1);

  VectorScanKernels() {
    if (WIDE.length() < EIGHT.length() || WIDE.length() > GROUPS) {
      throw new UnsupportedOperationException(
          "the processor's vectors have " + WIDE.length() + " floats");
    }
  }

  @Override
  int next(float[] scores, int from, int end, float limit) {
    int at = from;
    for (; at <= end - WIDE.length(); at += WIDE.length()) {
      VectorMask<Float> passed =
          FloatVector.fromArray(WIDE, scores, at).compare(VectorOperators.LE, limit);
      if (passed.anyTrue()) {
        // Java 17 boxes the mask to find its first lane, which is slower than looking again.
        break;
      }
    }
    return super.next(scores, at, end, limit);
  }

  @Override
  int nextMutual(
      float[] scores,
      int from,
      int end,
      float limit,
      float[] bounds,
      int shift,
      float reverseLimit) {
    int at = from;
    for (; at <= end - WIDE.length(); at += WIDE.length()) {
      FloatVector some = FloatVector.fromArray(WIDE, scores, at);
      VectorMask<Float> passed =
          some.compare(VectorOperators.LE, limit)
              .or(
                  some.sub(FloatVector.fromArray(WIDE, bounds, at + shift))
                      .compare(VectorOperators.LE, reverseLimit));
      if (passed.anyTrue()) {
        break;
      }
    }
    return super.nextMutual(scores, at, end, limit, bounds, shift, reverseLimit);
  }

  @Override
  void minima(float[] scores, int from, int runs, float[] least) {
    for (int lane = 0; lane < GROUPS; lane += WIDE.length()) {
      FloatVector lowest = FloatVector.fromArray(WIDE, scores, from + lane);
      for (int run = 1; run < runs; run++) {
        FloatVector some = FloatVector.fromArray(WIDE, scores, from + run * GROUPS + lane);
        lowest = lowest.blend(some, some.lt(lowest));
      }
      lowest.intoArray(least, lane);
    }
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
