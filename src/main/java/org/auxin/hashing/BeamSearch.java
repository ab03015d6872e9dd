package org.auxin.hashing;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * Finds codes from nothing, deciding one bit at a time and keeping the best few partial codes.
 *
 * <p>Since z'z is constant, G can be replaced by {@code G + ridge I = M'M} with M lower triangular.
 * The cost is then {@code |y - M z|^2} plus a constant, where {@code M'y = t}, and term i of that
 * sum depends on bits 0 to i alone, so partial codes can be compared. The ridge stands for what the
 * undecided bits cannot explain. Bits are reordered so that the clearest are decided first.
 */
public final class BeamSearch {
  private static final int BUCKETS = 64;
  private static final double RIDGE = 0.3;

  private final int bits;
  private final int words;
  private final int width;
  private final int[] bitAtLevel;
  private final float[] diagonal;

  /** For each level, the byte tables of its row of M, up to the diagonal. */
  private final float[][] tables;

  /** Turns a row of t into a row of y. */
  private final Matrix whitening;

  private final Matrix whitened;
  private final int[] histogram = new int[BUCKETS + 1];
  private final int[] buckets;
  private final float[] childCosts;
  private final float[] costs;
  private long[] beam;
  private long[] nextBeam;

  public BeamSearch(double[] gram, int bits, int width, int capacity) {
    this.bits = bits;
    this.words = Codes.wordsFor(bits);
    this.width = width;
    bitAtLevel = new int[bits];
    double[][] columns = factor(gram);
    diagonal = new float[bits];
    tables = new float[bits][];
    float[] row = new float[bits];
    for (int level = 0; level < bits; level++) {
      for (int earlier = 0; earlier < level; earlier++) {
        row[earlier] = (float) columns[level][bitAtLevel[earlier]];
      }
      diagonal[level] = (float) columns[level][bitAtLevel[level]];
      tables[level] = new float[256 * Codes.bytesFor(level)];
      LookupTables.fill(row, 0, level, tables[level]);
    }
    whitening = invert(columns);
    whitened = new Matrix(capacity, bits);
    buckets = new int[2 * width];
    childCosts = new float[2 * width];
    costs = new float[2 * width + 1];
    beam = new long[(2 * width + 1) * words];
    nextBeam = new long[beam.length];
  }

  /** Fills {@code codes} with -1s and +1s, whatever it held. */
  public void find(Matrix targets, Matrix codes) {
    Matrix y = whitened.top(targets.rows);
    Blas.times(1, targets, whitening, 0, y);
    for (int row = 0; row < y.rows; row++) {
      int best = search(y.data, y.start(row));
      for (int level = 0; level < bits; level++) {
        long set = beam[best * words + (level >> 6)] >>> level & 1;
        codes.set(row, bitAtLevel[level], (float) (2 * set - 1));
      }
    }
  }

  /** Returns the place in the beam of the best whole code. */
  private int search(float[] y, int offset) {
    Arrays.fill(beam, 0, words, 0);
    costs[0] = 0;
    int size = 1;
    for (int level = 0; level < bits; level++) {
      float[] table = tables[level];
      int bytes = table.length / 256;
      float step = diagonal[level];
      for (int i = 0; i < size; i++) {
        float left = y[offset + level] - LookupTables.dot(table, beam, i * words, bytes);
        childCosts[2 * i] = costs[i] + (left + step) * (left + step);
        childCosts[2 * i + 1] = costs[i] + (left - step) * (left - step);
      }
      size = keep(2 * size, level);
    }
    int best = 0;
    for (int i = 1; i < size; i++) {
      best = costs[i] < costs[best] ? i : best;
    }
    return best;
  }

  /** Keeps about the best {@code width} children. A histogram of costs spares a sort's branches. */
  private int keep(int children, int level) {
    int lastBucket = lastBucketKept(children);
    int word = level >> 6;
    int kept = 0;
    for (int child = 0; child < children && kept < width; child++) {
      int parent = (child >> 1) * words;
      for (int w = 0; w < words; w++) {
        nextBeam[kept * words + w] = beam[parent + w];
      }
      nextBeam[kept * words + word] |= (long) (child & 1) << level;
      costs[kept] = childCosts[child];
      kept += (buckets[child] - lastBucket - 1) >>> 31;
    }
    long[] used = beam;
    beam = nextBeam;
    nextBeam = used;
    return kept;
  }

  private int lastBucketKept(int children) {
    // Costs are not negative, so their bits order as they do, and integer minima need no branch.
    int lowestBits = Integer.MAX_VALUE;
    int highestBits = 0;
    for (int child = 0; child < children; child++) {
      int costBits = Float.floatToRawIntBits(childCosts[child]);
      lowestBits = Math.min(lowestBits, costBits);
      highestBits = Math.max(highestBits, costBits);
    }
    float lowest = Float.intBitsToFloat(lowestBits);
    float perCost =
        (BUCKETS - 1) / (Float.intBitsToFloat(highestBits) - lowest + Float.MIN_NORMAL * BUCKETS);
    Arrays.fill(histogram, 0);
    for (int child = 0; child < children; child++) {
      buckets[child] = (int) ((childCosts[child] - lowest) * perCost) & (BUCKETS - 1);
      histogram[buckets[child]]++;
    }
    int last = 0;
    for (int count = histogram[0]; last < BUCKETS && count + histogram[last + 1] <= width; last++) {
      count += histogram[last + 1];
    }
    return last;
  }

  /**
   * Cholesky's method from the last level back, always taking the weakest remaining bit. Entry
   * [level][bit] of the result is M's entry in that level's row and that bit's column.
   */
  private double[][] factor(double[] gram) {
    double[] rest = gram.clone();
    double trace = 0;
    for (int i = 0; i < bits; i++) {
      trace += gram[i * bits + i];
    }
    for (int i = 0; i < bits; i++) {
      rest[i * bits + i] += RIDGE * trace / bits + 1e-12;
    }
    double[][] rows = new double[bits][bits];
    boolean[] placed = new boolean[bits];
    for (int level = bits - 1; level >= 0; level--) {
      int weakest = -1;
      for (int bit = 0; bit < bits; bit++) {
        if (!placed[bit]
            && (weakest < 0 || rest[bit * bits + bit] < rest[weakest * bits + weakest])) {
          weakest = bit;
        }
      }
      double pivot = Math.sqrt(rest[weakest * bits + weakest]);
      for (int bit = 0; bit < bits; bit++) {
        rows[level][bit] = placed[bit] ? 0 : rest[weakest * bits + bit] / pivot;
      }
      for (int i = 0; i < rest.length; i++) {
        rest[i] -= rows[level][i / bits] * rows[level][i % bits];
      }
      placed[weakest] = true;
      bitAtLevel[level] = weakest;
    }
    return rows;
  }

  /** Solves {@code M'y = t} by back substitution, for each unit vector t. */
  private Matrix invert(double[][] rows) {
    double[] inverse = new double[bits * bits];
    for (int unit = 0; unit < bits; unit++) {
      for (int level = bits - 1; level >= 0; level--) {
        int bit = bitAtLevel[level];
        double rest = bit == unit ? 1 : 0;
        for (int later = level + 1; later < bits; later++) {
          rest -= rows[later][bit] * inverse[unit * bits + later];
        }
        inverse[unit * bits + level] = rest / rows[level][bit];
      }
    }
    return Matrix.of(inverse, bits, bits);
  }
}
