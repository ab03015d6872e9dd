package org.auxin.layer;

import java.nio.channels.Channels;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link NormKernels} on the Vector API. Channels that fill no vector take the scalar form. */
final class VectorNormKernels extends NormKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = WIDE.length();

  VectorNormKernels() {
    if (LANES < 4) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " floats");
    }
  }

  @Override
  void moments(Channels of, float[] in, int from, int end, int first) {
    int c = first;
    for (int step = of.count; c <= step - LANES; c += LANES) {
      FloatVector mean = FloatVector.fromArray(WIDE, of.mean, c);
      FloatVector sum = FloatVector.zero(WIDE);
      FloatVector squares = sum;
      for (int i = from + c; i < end; i += step) {
        FloatVector distance = FloatVector.fromArray(WIDE, in, i).sub(mean);
        sum = sum.add(distance);
        squares = squares.add(distance.mul(distance));
      }
      sum.intoArray(of.sums, c);
      squares.intoArray(of.products, c);
    }
    super.moments(of, in, from, end, c);
  }

  @Override
  void normalise(Channels of, float[] in, float[] out, int from, int end, int first) {
    FloatVector floor = FloatVector.broadcast(WIDE, of.floor);
    int c = first;
    for (int step = of.count; c <= step - LANES; c += LANES) {
      FloatVector mean = FloatVector.fromArray(WIDE, of.mean, c);
      FloatVector scale = FloatVector.fromArray(WIDE, of.scale, c);
      FloatVector gain = FloatVector.fromArray(WIDE, of.gain, c);
      FloatVector shift = FloatVector.fromArray(WIDE, of.shift, c);
      for (int i = from + c; i < end; i += step) {
        FloatVector value =
            FloatVector.fromArray(WIDE, in, i).sub(mean).mul(scale).mul(gain).add(shift);
        value.blend(floor, value.compare(VectorOperators.LE, floor)).intoArray(out, i);
      }
    }
    super.normalise(of, in, out, from, end, c);
  }

  @Override
  void sumErrors(Channels of, float[] in, float[] error, int from, int end, int first) {
    FloatVector zero = FloatVector.zero(WIDE);
    FloatVector floor = FloatVector.broadcast(WIDE, of.floor);
    int c = first;
    for (int step = of.count; c <= step - LANES; c += LANES) {
      FloatVector mean = FloatVector.fromArray(WIDE, of.mean, c);
      FloatVector scale = FloatVector.fromArray(WIDE, of.scale, c);
      FloatVector gain = FloatVector.fromArray(WIDE, of.gain, c);
      FloatVector shift = FloatVector.fromArray(WIDE, of.shift, c);
      FloatVector sum = zero;
      FloatVector products = zero;
      for (int i = from + c; i < end; i += step) {
        FloatVector unit = FloatVector.fromArray(WIDE, in, i).sub(mean).mul(scale);
        FloatVector passed =
            zero.blend(FloatVector.fromArray(WIDE, error, i), floor.lt(unit.mul(gain).add(shift)));
        sum = sum.add(passed);
        products = products.add(passed.mul(unit));
      }
      sum.intoArray(of.sums, c);
      products.intoArray(of.products, c);
    }
    super.sumErrors(of, in, error, from, end, c);
  }

  @Override
  void carry(Channels of, float[] in, float[] error, float[] below, int from, int end, int first) {
    FloatVector zero = FloatVector.zero(WIDE);
    FloatVector floor = FloatVector.broadcast(WIDE, of.floor);
    int c = first;
    for (int step = of.count; c <= step - LANES; c += LANES) {
      FloatVector mean = FloatVector.fromArray(WIDE, of.mean, c);
      FloatVector scale = FloatVector.fromArray(WIDE, of.scale, c);
      FloatVector gain = FloatVector.fromArray(WIDE, of.gain, c);
      FloatVector shift = FloatVector.fromArray(WIDE, of.shift, c);
      FloatVector sums = FloatVector.fromArray(WIDE, of.sums, c);
      FloatVector products = FloatVector.fromArray(WIDE, of.products, c);
      FloatVector slope = FloatVector.fromArray(WIDE, of.slope, c);
      for (int i = from + c; i < end; i += step) {
        FloatVector unit = FloatVector.fromArray(WIDE, in, i).sub(mean).mul(scale);
        FloatVector passed =
            zero.blend(FloatVector.fromArray(WIDE, error, i), floor.lt(unit.mul(gain).add(shift)));
        passed.sub(sums).sub(unit.mul(products)).mul(slope).intoArray(below, i);
      }
    }
    super.carry(of, in, error, below, from, end, c);
  }
}
