package org.auxin.compress;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.rounds.Bundle;

/**
 * What a receiver knows of one sender's levels: how often each came with each context, which is the
 * receiver's guess at the value and the value's dither. It gives the odds of each bit, and chooses
 * for each plane of bits the shortest syndrome that is likely to do.
 */
final class LevelModel {
  private static final int DITHER_BINS = 8;

  /** Guesses under half a step are binned by their exponent, and larger ones in half steps. */
  private static final int SMALL_BINS = 6;

  private static final float MEMORY = 0.9f;
  private static final float PRIOR = 0.02f;
  private static final float MAX_ODDS = 15;

  /**
   * Bits a bit beyond the entropy. A failure raises the margin by what a hundred messages take off,
   * so about one in a hundred fails.
   */
  private static final float FIRST_MARGIN = 0.08f;

  private static final float RAISE = 0.02f;
  private static final float LOWER = RAISE / 100;

  private final int levels;
  private final int bins;
  private final Bundle state;
  private final float[] counts;
  private final float[] entropies;
  private final float[] margins;

  /** Works on the state's own arrays. */
  LevelModel(int levels, Bundle state) {
    this.levels = levels;
    this.state = state;
    bins = SMALL_BINS + levels;
    if (state.isEmpty()) {
      float[] first = new float[planes(levels)];
      Arrays.fill(first, FIRST_MARGIN);
      state
          .put("counts", new float[2 * bins * DITHER_BINS * levels])
          .put("entropies", new float[first.length])
          .put("margins", first)
          .putCount("messages", 0);
    }
    counts = state.floats("counts");
    entropies = state.floats("entropies");
    margins = state.floats("margins");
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
    for (int plane = 0; plane < entropies.length; plane++) {
      float keep = messages > 1 ? MEMORY : 0;
      entropies[plane] = keep * entropies[plane] + (1 - keep) * (float) (bits(plane, seen) / count);
      margins[plane] = Math.max(0, margins[plane] - LOWER);
    }
    Blas.scale(counts.length, MEMORY, counts, 0);
    Blas.axpy(counts.length, 1, seen, 0, counts, 0);
    state.putCount("messages", messages + 1);
  }

  void failed(int plane) {
    margins[plane] += RAISE;
  }

  /** The rows of checks for each plane of the next message. */
  byte[] rates() {
    byte[] rates = new byte[entropies.length];
    for (int plane = 0; plane < rates.length; plane++) {
      int rows = (int) Math.ceil((entropies[plane] + margins[plane]) * ParityChecks.COLUMNS);
      boolean whole = rows > ParityChecks.MAX_ROWS || state.count("messages") < 2;
      rates[plane] = (byte) (whole ? ParityChecks.COLUMNS : Math.max(ParityChecks.MIN_ROWS, rows));
    }
    return rates;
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
      sum += counts[start + level] + PRIOR;
    }
    return sum;
  }
}
