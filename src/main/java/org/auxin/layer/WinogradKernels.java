package org.auxin.layer;

import org.auxin.math.VectorApi;

/**
 * The transforms of {@link Winograd} along one axis. This class is the scalar form, and {@link
 * VectorWinogradKernels} gives the same bits sooner.
 */
class WinogradKernels {
  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  static final class Chosen {
    static final WinogradKernels KERNELS =
        VectorApi.choose(WinogradKernels.class, reason -> new WinogradKernels());

    private Chosen() {}
  }

  /**
   * Where a transform finds its values. It is applied at each place of some runs, whose length is a
   * multiple of {@link WindowKernels#MAX_LANES}.
   *
   * @param inStep the floats from one of its inputs to the next
   * @param inSkip the floats from the start of one run of inputs to that of the next
   */
  record Sweep(int runs, int length, int inStep, int inSkip, int outStep, int outSkip) {
    Sweep reversed() {
      return new Sweep(runs, length, outStep, outSkip, inStep, inSkip);
    }
  }

  /** Six pixels become six points: {@code B' d}. */
  void inputs(Sweep sweep, float[] in, int from, float[] out, int to) {
    int step = sweep.inStep;
    int next = sweep.outStep;
    for (int run = 0; run < sweep.runs; run++) {
      for (int i = 0; i < sweep.length; i++) {
        int source = from + run * sweep.inSkip + i;
        int at = to + run * sweep.outSkip + i;
        float d0 = in[source];
        float d1 = in[source + step];
        float d2 = in[source + 2 * step];
        float d3 = in[source + 3 * step];
        float d4 = in[source + 4 * step];
        float d5 = in[source + 5 * step];
        float even = d4 - 4 * d2;
        float odd = d3 - 4 * d1;
        float evenGap = d4 - d2;
        float oddGap = d3 - d1;
        out[at] = 4 * (d0 - d2) + evenGap;
        out[at + next] = even + odd;
        out[at + 2 * next] = even - odd;
        out[at + 3 * next] = evenGap + 2 * oddGap;
        out[at + 4 * next] = evenGap - 2 * oddGap;
        out[at + 5 * next] = (d5 - d3) - 4 * oddGap;
      }
    }
  }

  /** Six points become four pixels: {@code A' d}. */
  void outputs(Sweep sweep, float[] in, int from, float[] out, int to) {
    int step = sweep.inStep;
    int next = sweep.outStep;
    for (int run = 0; run < sweep.runs; run++) {
      for (int i = 0; i < sweep.length; i++) {
        int source = from + run * sweep.inSkip + i;
        int at = to + run * sweep.outSkip + i;
        float d0 = in[source];
        float d1 = in[source + step];
        float d2 = in[source + 2 * step];
        float d3 = in[source + 3 * step];
        float d4 = in[source + 4 * step];
        float d5 = in[source + 5 * step];
        float nearSum = d1 + d2;
        float nearGap = d1 - d2;
        float farSum = d3 + d4;
        float farGap = d3 - d4;
        out[at] = d0 + nearSum + farSum;
        out[at + next] = nearGap + 2 * farGap;
        out[at + 2 * next] = nearSum + 4 * farSum;
        out[at + 3 * next] = nearGap + 8 * farGap + d5;
      }
    }
  }

  /** The adjoint of {@link #outputs}: {@code A d}. */
  void errors(Sweep sweep, float[] in, int from, float[] out, int to) {
    int step = sweep.inStep;
    int next = sweep.outStep;
    for (int run = 0; run < sweep.runs; run++) {
      for (int i = 0; i < sweep.length; i++) {
        int source = from + run * sweep.inSkip + i;
        int at = to + run * sweep.outSkip + i;
        float d0 = in[source];
        float d1 = in[source + step];
        float d2 = in[source + 2 * step];
        float d3 = in[source + 3 * step];
        float nearEven = d0 + d2;
        float nearOdd = d1 + d3;
        float farEven = d0 + 4 * d2;
        float farOdd = 2 * d1 + 8 * d3;
        out[at] = d0;
        out[at + next] = nearEven + nearOdd;
        out[at + 2 * next] = nearEven - nearOdd;
        out[at + 3 * next] = farEven + farOdd;
        out[at + 4 * next] = farEven - farOdd;
        out[at + 5 * next] = d3;
      }
    }
  }
}
