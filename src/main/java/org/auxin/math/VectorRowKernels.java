package org.auxin.math;

import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link RowKernels} on the Vector API, for processors with vectors of 256 bits or more. */
final class VectorRowKernels extends RowKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = WIDE.length();
  private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
  private static final VectorSpecies<Byte> BYTES =
      LANES > 8 ? ByteVector.SPECIES_128 : ByteVector.SPECIES_64;

  VectorRowKernels() {
    if (LANES < 8) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " floats");
    }
  }

  @Override
  void widen(byte[] bytes, int from, int count, float[] out, int to) {
    int i = 0;
    for (; i <= count - LANES && LANES == BYTES.length(); i += LANES) {
      unsigned(bytes, from + i).intoArray(out, to + i);
    }
    super.widen(bytes, from + i, count - i, out, to + i);
  }

  @Override
  void widen(byte[] bytes, int from, float[] mean, float factor, float[] out, int to, int first) {
    int i = first;
    for (; i <= mean.length - LANES && LANES == BYTES.length(); i += LANES) {
      times(factor, unsigned(bytes, from + i).sub(FloatVector.fromArray(WIDE, mean, i)))
          .intoArray(out, to + i);
    }
    super.widen(bytes, from, mean, factor, out, to, i);
  }

  @Override
  public void centre(
      float[] x, int from, float[] mean, float factor, float[] out, int to, int first) {
    int i = first;
    for (; i <= mean.length - LANES; i += LANES) {
      times(
              factor,
              FloatVector.fromArray(WIDE, x, from + i).sub(FloatVector.fromArray(WIDE, mean, i)))
          .intoArray(out, to + i);
    }
    super.centre(x, from, mean, factor, out, to, i);
  }

  /** Two vectors of units go together. The last of them ends with the row, and may overlap. */
  @Override
  void product(
      int[] columns,
      float[] values,
      int from,
      int end,
      float[] dense,
      int units,
      float[] out,
      int to) {
    if (units < LANES) {
      super.product(columns, values, from, end, dense, units, out, to);
      return;
    }
    for (int unit = 0; unit < units; unit += 2 * LANES) {
      int first = Math.min(unit, units - LANES);
      int second = Math.min(unit + LANES, units - LANES);
      FloatVector low = FloatVector.zero(WIDE);
      FloatVector high = FloatVector.zero(WIDE);
      for (int at = from; at < end; at++) {
        int row = columns[at] * units;
        FloatVector value = FloatVector.broadcast(WIDE, values[at]);
        low = low.add(value.mul(FloatVector.fromArray(WIDE, dense, row + first)));
        high = high.add(value.mul(FloatVector.fromArray(WIDE, dense, row + second)));
      }
      low.intoArray(out, to + first);
      high.intoArray(out, to + second);
    }
  }

  /** The last vector is worked out first, since it may overlap the one before. */
  @Override
  public void addScaled(float scale, float[] x, int from, float[] y, int to, int count) {
    int end = count - LANES;
    if (end < 0) {
      super.addScaled(scale, x, from, y, to, count);
      return;
    }
    FloatVector factor = FloatVector.broadcast(WIDE, scale);
    FloatVector last =
        FloatVector.fromArray(WIDE, y, to + end)
            .add(factor.mul(FloatVector.fromArray(WIDE, x, from + end)));
    for (int j = 0; j < end; j += LANES) {
      FloatVector.fromArray(WIDE, y, to + j)
          .add(factor.mul(FloatVector.fromArray(WIDE, x, from + j)))
          .intoArray(y, to + j);
    }
    last.intoArray(y, to + end);
  }

  @Override
  public void adam(
      AdamStep step,
      float[] gradient,
      int from,
      float[] weights,
      float[] moments,
      int row,
      int units,
      int firstUnit) {
    int at = row * units;
    int j = firstUnit;
    FloatVector flush = FloatVector.broadcast(WIDE, FLUSH);
    for (; j <= units - LANES; j += LANES) {
      FloatVector weight = FloatVector.fromArray(WIDE, weights, at + j);
      FloatVector slope =
          FloatVector.fromArray(WIDE, gradient, from + j).add(times(step.penalty(), weight));
      FloatVector mean =
          times(step.beta1(), FloatVector.fromArray(WIDE, moments, 2 * at + j))
              .add(times(1 - step.beta1(), slope))
              .add(flush)
              .sub(flush);
      FloatVector square =
          times(step.beta2(), FloatVector.fromArray(WIDE, moments, 2 * at + units + j))
              .add(times(1 - step.beta2(), slope).mul(slope))
              .add(flush)
              .sub(flush);
      mean.intoArray(moments, 2 * at + j);
      square.intoArray(moments, 2 * at + units + j);
      FloatVector root =
          square.lanewise(VectorOperators.SQRT).add(FloatVector.broadcast(WIDE, step.epsilon()));
      times(step.keep(), weight)
          .add(times(step.scale(), mean).div(root))
          .intoArray(weights, at + j);
    }
    super.adam(step, gradient, from, weights, moments, row, units, j);
  }

  private static FloatVector unsigned(byte[] bytes, int from) {
    IntVector signed =
        (IntVector)
            ByteVector.fromArray(BYTES, bytes, from).convertShape(VectorOperators.B2I, INTS, 0);
    return (FloatVector) signed.and(0xFF).convert(VectorOperators.I2F, 0);
  }

  private static FloatVector times(float factor, FloatVector values) {
    return FloatVector.broadcast(WIDE, factor).mul(values);
  }
}
