package org.auxin.hashing;

import java.util.stream.IntStream;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link SignKernels} on the Vector API, for processors with vectors of 256 bits or more. */
final class VectorSignKernels extends SignKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;

  private static final int LANES = WIDE.length();
  private static final int RUN = Integer.SIZE;
  private static final int[] BITS = IntStream.range(0, RUN).map(bit -> 1 << bit).toArray();

  private static final int[] TO_SIGN = IntStream.of(BITS).map(Integer::reverse).toArray();

  VectorSignKernels() {
    if (LANES < 8 || LANES > RUN) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " floats");
    }
  }

  /** Multiplying moves each lane's own bit to the place of the sign, which a set bit clears. */
  @Override
  void unpack(long bits, int count, float[] out, int to) {
    int done = 0;
    for (; done <= count - LANES; done += LANES) {
      IntVector.broadcast(INTS, (int) (~bits >>> done))
          .mul(IntVector.fromArray(INTS, TO_SIGN, 0))
          .and(IntVector.broadcast(INTS, Integer.MIN_VALUE))
          .or(IntVector.broadcast(INTS, Float.floatToRawIntBits(1f)))
          .reinterpretAsFloats()
          .intoArray(out, to + done);
    }
    super.unpack(bits >>> done, count - done, out, to + done);
  }

  /** Java 17 is slow to turn a mask into a number, so each lane gives its own bit to an OR. */
  @Override
  long negatives(float[] values, int from, int count) {
    long packed = 0;
    int done = 0;
    for (; done <= count - RUN; done += RUN) {
      IntVector bits = IntVector.zero(INTS);
      for (int i = 0; i < RUN; i += LANES) {
        bits = bits.or(signBits(FloatVector.fromArray(WIDE, values, from + done + i), i));
      }
      packed |= Integer.toUnsignedLong(bits.reduceLanes(VectorOperators.OR)) << done;
    }
    return packed | super.negatives(values, from + done, count - done) << done;
  }

  @Override
  long opposed(float[] first, int fromFirst, float[] second, int fromSecond, int count) {
    long packed = 0;
    int done = 0;
    for (; done <= count - RUN; done += RUN) {
      IntVector bits = IntVector.zero(INTS);
      for (int i = 0; i < RUN; i += LANES) {
        FloatVector products =
            FloatVector.fromArray(WIDE, first, fromFirst + done + i)
                .mul(FloatVector.fromArray(WIDE, second, fromSecond + done + i));
        bits = bits.or(signBits(products, i));
      }
      packed |= Integer.toUnsignedLong(bits.reduceLanes(VectorOperators.OR)) << done;
    }
    return packed
        | super.opposed(first, fromFirst + done, second, fromSecond + done, count - done) << done;
  }

  @Override
  public void toSigns(float[] values, int from, int end) {
    FloatVector zero = FloatVector.zero(WIDE);
    FloatVector plus = FloatVector.broadcast(WIDE, 1);
    FloatVector minus = FloatVector.broadcast(WIDE, -1);
    int at = from;
    for (; at <= end - LANES; at += LANES) {
      plus.blend(minus, FloatVector.fromArray(WIDE, values, at).lt(zero)).intoArray(values, at);
    }
    super.toSigns(values, at, end);
  }

  @Override
  public void keepViolators(float[] labels, float[] margins, int from) {
    FloatVector zero = FloatVector.zero(WIDE);
    FloatVector one = FloatVector.broadcast(WIDE, 1);
    int at = from;
    for (; at <= labels.length - LANES; at += LANES) {
      FloatVector some = FloatVector.fromArray(WIDE, labels, at);
      some.mul(zero.blend(one, some.mul(FloatVector.fromArray(WIDE, margins, at)).lt(one)))
          .intoArray(labels, at);
    }
    super.keepViolators(labels, margins, at);
  }

  private static IntVector signBits(FloatVector values, int firstBit) {
    return values
        .add(FloatVector.zero(WIDE))
        .reinterpretAsInts()
        .lanewise(VectorOperators.ASHR, 31)
        .and(IntVector.fromArray(INTS, BITS, firstBit));
  }
}
