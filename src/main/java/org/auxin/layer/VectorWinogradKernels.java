package org.auxin.layer;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link WinogradKernels} on the Vector API. One flat loop takes all vectors of all runs, since a
 * run is often only two vectors long.
 */
final class VectorWinogradKernels extends WinogradKernels {
  private static final VectorSpecies<Float> WIDE = FloatVector.SPECIES_PREFERRED;
  private static final int LANES = WIDE.length();

  VectorWinogradKernels() {
    if (LANES < 4 || LANES > WindowKernels.MAX_LANES) {
      throw new UnsupportedOperationException("the processor's vectors have " + LANES + " floats");
    }
  }

  @Override
  void inputs(Sweep sweep, float[] in, int from, float[] out, int to) {
    int step = sweep.inStep();
    int next = sweep.outStep();
    int length = sweep.length();
    FloatVector four = FloatVector.broadcast(WIDE, 4f);
    for (int left = sweep.runs(), source = from, at = to, i = 0; left > 0; ) {
      FloatVector d0 = FloatVector.fromArray(WIDE, in, source);
      FloatVector d1 = FloatVector.fromArray(WIDE, in, source + step);
      FloatVector d2 = FloatVector.fromArray(WIDE, in, source + 2 * step);
      FloatVector d3 = FloatVector.fromArray(WIDE, in, source + 3 * step);
      FloatVector d4 = FloatVector.fromArray(WIDE, in, source + 4 * step);
      FloatVector d5 = FloatVector.fromArray(WIDE, in, source + 5 * step);
      FloatVector even = d4.sub(four.mul(d2));
      FloatVector odd = d3.sub(four.mul(d1));
      FloatVector evenGap = d4.sub(d2);
      FloatVector oddGap = d3.sub(d1);
      FloatVector twice = oddGap.add(oddGap);
      four.mul(d0.sub(d2)).add(evenGap).intoArray(out, at);
      even.add(odd).intoArray(out, at + next);
      even.sub(odd).intoArray(out, at + 2 * next);
      evenGap.add(twice).intoArray(out, at + 3 * next);
      evenGap.sub(twice).intoArray(out, at + 4 * next);
      d5.sub(d3).sub(four.mul(oddGap)).intoArray(out, at + 5 * next);
      source += LANES;
      at += LANES;
      i += LANES;
      if (i == length) {
        i = 0;
        left--;
        source += sweep.inSkip() - length;
        at += sweep.outSkip() - length;
      }
    }
  }

  @Override
  void outputs(Sweep sweep, float[] in, int from, float[] out, int to) {
    int step = sweep.inStep();
    int next = sweep.outStep();
    int length = sweep.length();
    FloatVector four = FloatVector.broadcast(WIDE, 4f);
    FloatVector eight = FloatVector.broadcast(WIDE, 8f);
    for (int left = sweep.runs(), source = from, at = to, i = 0; left > 0; ) {
      FloatVector d0 = FloatVector.fromArray(WIDE, in, source);
      FloatVector d1 = FloatVector.fromArray(WIDE, in, source + step);
      FloatVector d2 = FloatVector.fromArray(WIDE, in, source + 2 * step);
      FloatVector d3 = FloatVector.fromArray(WIDE, in, source + 3 * step);
      FloatVector d4 = FloatVector.fromArray(WIDE, in, source + 4 * step);
      FloatVector d5 = FloatVector.fromArray(WIDE, in, source + 5 * step);
      FloatVector nearSum = d1.add(d2);
      FloatVector nearGap = d1.sub(d2);
      FloatVector farSum = d3.add(d4);
      FloatVector farGap = d3.sub(d4);
      d0.add(nearSum).add(farSum).intoArray(out, at);
      nearGap.add(farGap.add(farGap)).intoArray(out, at + next);
      nearSum.add(four.mul(farSum)).intoArray(out, at + 2 * next);
      nearGap.add(eight.mul(farGap)).add(d5).intoArray(out, at + 3 * next);
      source += LANES;
      at += LANES;
      i += LANES;
      if (i == length) {
        i = 0;
        left--;
        source += sweep.inSkip() - length;
        at += sweep.outSkip() - length;
      }
    }
  }

  @Override
  void errors(Sweep sweep, float[] in, int from, float[] out, int to) {
    int step = sweep.inStep();
    int next = sweep.outStep();
    int length = sweep.length();
    FloatVector four = FloatVector.broadcast(WIDE, 4f);
    FloatVector eight = FloatVector.broadcast(WIDE, 8f);
    for (int left = sweep.runs(), source = from, at = to, i = 0; left > 0; ) {
      FloatVector d0 = FloatVector.fromArray(WIDE, in, source);
      FloatVector d1 = FloatVector.fromArray(WIDE, in, source + step);
      FloatVector d2 = FloatVector.fromArray(WIDE, in, source + 2 * step);
      FloatVector d3 = FloatVector.fromArray(WIDE, in, source + 3 * step);
      FloatVector nearEven = d0.add(d2);
      FloatVector nearOdd = d1.add(d3);
      FloatVector farEven = d0.add(four.mul(d2));
      FloatVector farOdd = d1.add(d1).add(eight.mul(d3));
      d0.intoArray(out, at);
      nearEven.add(nearOdd).intoArray(out, at + next);
      nearEven.sub(nearOdd).intoArray(out, at + 2 * next);
      farEven.add(farOdd).intoArray(out, at + 3 * next);
      farEven.sub(farOdd).intoArray(out, at + 4 * next);
      d3.intoArray(out, at + 5 * next);
      source += LANES;
      at += LANES;
      i += LANES;
      if (i == length) {
        i = 0;
        left--;
        source += sweep.inSkip() - length;
        at += sweep.outSkip() - length;
      }
    }
  }
}
