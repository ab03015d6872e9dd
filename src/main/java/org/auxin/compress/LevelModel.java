package org.auxin.compress;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.rounds.Bundle;

/**
 * A receiver's model of one sender's levels: how often each came with each context, which is the
 * receiver's guess at the value and the value's dither. It gives the odds of each bit of a message.
 *
 * <p>A plane's entropy changes from batch to batch, mostly with the histogram of the levels, which
 * the sender knows and sends. So the receiver only says how many bits a bit to send beyond the
 * histogram's entropy: an offset, which is negative where its guesses help.
 */
final class LevelModel {
  private static final int DITHER_BINS = 8;

  /** Guesses under half a step are binned by their exponent, and larger ones in half steps. */
  private static final int SMALL_BINS = 6;

  private static final float MEMORY = 0.9f;
  private static final float PRIOR = 0.02f;
  private static final float MAX_ODDS = 15;

  /** The codes' distance from the entropy H, as measured: about {@code 0.02 + 0.08 H}. */
  private static final float MIN_GAP = 0.02f;

  private static final float RELATIVE_GAP = 0.08f;

  private static final float DEVIATIONS = 2.5f;
  private static final int TRIALS = 5;

  /**
   * A failure raises a plane's margin by what a hundred messages take off, so about one in a
   * hundred fails.
   */
  private static final float RAISE = 0.02f;

  private static final float LOWER = RAISE / 100;

  private final int levels;
  private final int bins;
  private final Bundle state;
  private final float[] counts;

  /**
   * For each plane, the moving mean and variance of the bits that were needed beyond the
   * histogram's entropy.
   */
  private final float[] excess;

  private final float[] scatter;

  private final int[] histogram;
  private final double[] weights;
  private final float[] margins;

  /**
   * The model for a message with so many values at each level. It works on the state's own arrays.
   */
  LevelModel(int[] histogram, Bundle state) {
    this.histogram = histogram;
    levels = histogram.length;
    this.state = state;
    bins = SMALL_BINS + levels;
    if (state.isEmpty()) {

      state
          .put("counts", new float[2 * bins * DITHER_BINS * levels])
          .put("excess", new float[planes(levels)])
          .put("margins", new float[planes(levels)])
          .put("scatter", new float[planes(levels)])
          .putCount("messages", 0);
    }
    counts = state.floats("counts");

    scatter = state.floats("scatter");
    excess = state.floats("excess");
    margins = state.floats("margins");
    double[] usual = new double[levels];
    for (int i = 0; i < counts.length; i++) {
      usual[i % levels] += counts[i] + PRIOR;
    }
    weights =
        IntStream.range(0, levels)
            .mapToDouble(level -> (histogram[level] + PRIOR) / usual[level])
            .toArray();
  }

  static int planes(int levels) {
    return Integer.SIZE - Integer.numberOfLeadingZeros(levels - 1);
  }

  /** Where a context's counts start. The guess is in steps from zero. */
  int context(float guess, float dither) {
    float size = Math.abs(guess);
    int bin =
        size < 0.5f
            ? Math.max(0, Math.getExponent(size) + SMALL_BINS + 1)
            : SMALL_BINS - 1 + (int) Math.min(levels, 2 * size);
    int signed = 2 * bin + (Float.floatToRawIntBits(guess) >>> 31);
    return (signed * DITHER_BINS + (int) ((dither + 0.5f) * DITHER_BINS)) * levels;
  }

  /** The log-odds that a plane's bit is 0, at a context's start plus the bits below the plane. */
  float[] odds(int plane) {
    float[] odds = new float[counts.length];
    int bit = 1 << plane;
    for (int start = 0; start < counts.length; start += levels) {
      for (int low = 0; low < bit; low++) {
        double ratio = mass(start, low, 2 * bit) / mass(start, low + bit, 2 * bit);
        odds[start + low] = (float) Math.max(-MAX_ODDS, Math.min(MAX_ODDS, Math.log(ratio)));
      }
    }
    return odds;
  }

  /** Measures how well it foresaw a message's levels, and then adds them to its counts. */
  void learn(int[] contexts, int[] found, int count) {
    float[] seen = new float[counts.length];

    for (int i = 0; i < count; i++) {
      seen[contexts[i] + found[i]]++;
    }
    long messages = state.count("messages");
    for (int plane = 0; plane < excess.length; plane++) {
      float keep = messages > 1 ? MEMORY : 0;
      double needed = MIN_GAP + (1 + RELATIVE_GAP) * bits(plane, seen) / count;
      float surprise = (float) (needed - entropy(histogram, plane)) - excess[plane];
      excess[plane] += (1 - keep) * surprise;
      scatter[plane] = keep * (scatter[plane] + (1 - keep) * surprise * surprise);
      margins[plane] = Math.max(-MIN_GAP, margins[plane] - LOWER);
    }
    Blas.scale(counts.length, MEMORY, counts, 0);
    Blas.axpy(counts.length, 1, seen, 0, counts, 0);
    state.putCount("messages", messages + 1);
  }

  void failed(int plane) {
    margins[plane] += RAISE;
  }

  /**
   * The offset for each plane of the sender's next message. Until it has been tried on a few
   * messages, the model asks for whole planes.
   */
  static float[] offsets(Bundle state) {
    float[] offsets = state.floats("excess").clone();
    for (int plane = 0; plane < offsets.length; plane++) {
      float margin =
          state.floats("margins")[plane]
              + DEVIATIONS * (float) Math.sqrt(state.floats("scatter")[plane]);
      offsets[plane] = state.count("messages") < TRIALS ? 1 : offsets[plane] + margin;
    }
    return offsets;
  }

  /** The sender's choice of code for a plane: its rows of checks. */
  static int rows(int[] histogram, int plane, float offset) {
    int rows = (int) Math.ceil((entropy(histogram, plane) + offset) * ParityChecks.COLUMNS);
    return rows > ParityChecks.MAX_ROWS
        ? ParityChecks.COLUMNS
        : Math.max(ParityChecks.MIN_ROWS, rows);
  }

  /** The entropy of a bit of one plane, given the planes below and nothing else. */
  private static double entropy(int[] histogram, int plane) {
    return entropyOfLowBits(histogram, plane + 1) - entropyOfLowBits(histogram, plane);
  }

  private static double entropyOfLowBits(int[] histogram, int bits) {
    double total = Arrays.stream(histogram).sum();
    double[] shares = new double[1 << bits];
    for (int level = 0; level < histogram.length; level++) {
      shares[level % shares.length] += histogram[level] / total;
    }
    return Arrays.stream(shares)
            .filter(share -> share > 0)
            .map(share -> -share * Math.log(share))
            .sum()
        / Math.log(2);
  }

  /** The cross-entropy of one plane of some levels, given the planes below. */
  private double bits(int plane, float[] seen) {
    float[] odds = odds(plane);
    double sum = 0;
    for (int i = 0; i < seen.length; i++) {
      if (seen[i] > 0) {
        int level = i % levels;
        float own = odds[i - level + level % (1 << plane)];
        sum += seen[i] * Math.log1p(Math.exp(((level >> plane) & 1) == 0 ? -own : own));
      }
    }
    return sum / Math.log(2);
  }

  private double mass(int start, int first, int stride) {
    double sum = 0;
    for (int level = first; level < levels; level += stride) {
      sum += (counts[start + level] + PRIOR) * weights[level];
    }
    return sum;
  }
}
