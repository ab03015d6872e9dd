package org.auxin.compress;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import org.auxin.math.Blas;

/**
 * Finds the likeliest word with a given syndrome, by passing log-odds between its bits and the
 * {@link ParityChecks}, a row of checks at a time. It owns the buffers for that.
 */
final class BeliefPropagation {
  /** The log-odds of a bit that is known to be 0. */
  static final float CERTAIN = 40;

  private static final int MAX_PASSES = 48;

  /** Testing the syndrome costs about as much as a pass. */
  private static final int PASSES_A_TEST = 4;

  private final List<float[]> buffers = new ArrayList<>();
  private int lift;

  /**
   * Overwrites one plane of a word's bits with its best guess.
   *
   * @param odds for each bit, the logarithm of the chance of 0 over that of 1
   * @return whether the guess has the syndrome
   */
  boolean decode(
      ParityChecks checks, BitSet syndrome, float[] odds, int[] word, int count, int plane) {
    if (lift != checks.lift(count)) {
      lift = checks.lift(count);
      buffers.clear();
    }
    int widest = Arrays.stream(checks.runs()).mapToInt(row -> row.length).max().orElseThrow();
    int edges = Arrays.stream(checks.runs()).mapToInt(row -> row.length).sum();
    int needed = checks.columns() + checks.rows() + edges + 2 * widest + 2;
    while (buffers.size() < needed) {
      buffers.add(new float[lift]);
    }
    Iterator<float[]> free = buffers.iterator();
    float[][] beliefs = take(free, checks.columns());
    float[][] parities = take(free, checks.rows());
    float[][][] messages =
        Arrays.stream(checks.runs()).map(row -> take(free, row.length)).toArray(float[][][]::new);
    Scratch scratch = new Scratch(take(free, widest), take(free, widest), free.next(), free.next());
    for (int at = 0, i = 0; at < lift; at++) {
      for (int column = 0; column < beliefs.length; column++, i++) {
        beliefs[column][at] = i < count ? odds[i] : CERTAIN;
      }
      for (int row = 0; row < parities.length; row++) {
        parities[row][at] = syndrome.get(row * lift + at) ? -CERTAIN : CERTAIN;
      }
    }
    // A check on a single bit gives that bit at once.
    int passesATest = widest == 1 ? 1 : PASSES_A_TEST;
    for (int pass = 1; pass <= MAX_PASSES; pass++) {
      for (int row = 0; row < checks.rows(); row++) {
        update(
            checks.runs()[row],
            checks.shifts()[row],
            parities[row],
            messages[row],
            beliefs,
            scratch);
      }
      if (pass % passesATest == 0) {
        decide(beliefs, word, count, plane);
        if (checks.syndrome(word, count, plane).equals(syndrome)) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * For each edge of a row: what the other checks say of its bits, and the odds of the parity of
   * the edges before it.
   */
  private record Scratch(float[][] heard, float[][] before, float[] after, float[] spare) {}

  private void update(
      int[] runs,
      int[] shifts,
      float[] parity,
      float[][] messages,
      float[][] beliefs,
      Scratch scratch) {
    System.arraycopy(parity, 0, scratch.before[0], 0, lift);
    for (int edge = 0; edge < runs.length; edge++) {
      rotate(beliefs[runs[edge]], shifts[edge] % lift, scratch.heard[edge]);
      Blas.axpy(lift, -1, messages[edge], 0, scratch.heard[edge], 0);
      if (edge + 1 < runs.length) {
        combine(scratch.before[edge], scratch.heard[edge], scratch.spare, scratch.before[edge + 1]);
      }
    }
    Arrays.fill(scratch.after, CERTAIN);
    for (int edge = runs.length - 1; edge >= 0; edge--) {
      combine(scratch.before[edge], scratch.after, scratch.spare, messages[edge]);
      combine(scratch.heard[edge], scratch.after, scratch.spare, scratch.after);
      Blas.axpy(lift, 1, messages[edge], 0, scratch.heard[edge], 0);
      rotate(scratch.heard[edge], lift - shifts[edge] % lift, beliefs[runs[edge]]);
    }
  }

  /**
   * The log-odds of the sum of two bits, {@code h(a + b) - h(a - b)} with {@code h(x) = log(2
   * cosh(x / 2))}. The output may be an input.
   */
  private static void combine(float[] a, float[] b, float[] spare, float[] out) {
    for (int i = 0; i < spare.length; i++) {
      spare[i] = logCosh(a[i] + b[i]);
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = spare[i] - logCosh(a[i] - b[i]);
    }
  }

  /**
   * Takes a parabola for {@code log(1 + exp(-|x|))}, and has no branch, so that its loops
   * vectorise.
   */
  private static float logCosh(float x) {
    float size = Math.abs(x);
    float rest = 2.8f - size;
    float positive = rest + Math.abs(rest);
    return 0.5f * size + 0.0223f * positive * positive;
  }

  private void decide(float[][] beliefs, int[] word, int count, int plane) {
    for (int at = 0, i = 0; at < lift; at++) {
      for (int column = 0; column < beliefs.length && i < count; column++, i++) {
        int bit = Float.floatToRawIntBits(beliefs[column][at]) >>> 31;
        word[i] = (word[i] & ~(1 << plane)) | (bit << plane);
      }
    }
  }

  private void rotate(float[] values, int shift, float[] out) {
    System.arraycopy(values, shift, out, 0, lift - shift);
    System.arraycopy(values, 0, out, lift - shift, shift);
  }

  private static float[][] take(Iterator<float[]> free, int count) {
    float[][] arrays = new float[count][];
    for (int i = 0; i < count; i++) {
      arrays[i] = free.next();
      Arrays.fill(arrays[i], 0);
    }
    return arrays;
  }
}
