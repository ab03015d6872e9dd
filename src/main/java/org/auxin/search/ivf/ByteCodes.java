package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.stream.LongStream;
import org.auxin.math.Matrix;
import org.auxin.math.Varints;
import org.auxin.rounds.Bundle;
import org.auxin.search.Sendable;
import org.auxin.search.VectorBlock;

/**
 * Short vectors in a byte a value, for the first pass of a search. A row is its offset from the
 * centroid of its home, in steps of a 127th of its largest value, so a tight cluster keeps as many
 * digits as a wide one. Every task decodes the same floats, wherever the row is.
 *
 * @param ids a number for each row by which its whole vector can be found
 * @param steps the value of one step in each row
 */
public record ByteCodes(long[] ids, int[] homes, float[] steps, byte[] codes)
    implements Sendable, Serializable {
  private static final String CODES = "codes";

  /** Encodes short vectors, and numbers them from {@code firstId} on. */
  public static ByteCodes of(VectorBlock vectors, int[] homes, Matrix centroids, long firstId) {
    int width = vectors.width;
    float[] steps = new float[homes.length];
    byte[] codes = new byte[homes.length * width];
    float[] offset = new float[width];
    for (int row = 0; row < homes.length; row++) {
      int centroid = centroids.start(homes[row]);
      int largest = 0;
      for (int i = 0; i < width; i++) {
        offset[i] = vectors.values[row * width + i] - centroids.data[centroid + i];
        largest = Math.max(largest, Float.floatToRawIntBits(offset[i]) & Integer.MAX_VALUE);
      }
      steps[row] = Math.max(Float.MIN_NORMAL, Float.intBitsToFloat(largest) / Byte.MAX_VALUE);
      float inverse = 1 / steps[row];
      for (int i = 0; i < width; i++) {
        // A cast rounds towards zero, so it is made on a positive number.
        codes[row * width + i] = (byte) ((int) (offset[i] * inverse + 128.5f) - 128);
      }
    }
    return new ByteCodes(
        LongStream.range(firstId, firstId + homes.length).toArray(), homes, steps, codes);
  }

  public VectorBlock decode(Matrix centroids) {
    int width = centroids.columns;
    float[] values = new float[codes.length];
    for (int row = 0; row < ids.length; row++) {
      int shift = centroids.start(homes[row]) - row * width;
      float step = steps[row];
      for (int at = row * width, end = at + width; at < end; at++) {
        values[at] = centroids.data[at + shift] + step * codes[at];
      }
    }
    return VectorBlock.of(width, values, ids);
  }

  @Override
  public int rowBytes() {
    return codes.length / Math.max(1, ids.length) + Float.BYTES;
  }

  @Override
  public Bundle pick(int[] rows) {
    int width = codes.length / Math.max(1, ids.length);
    ByteCodes some =
        new ByteCodes(
            new long[rows.length],
            new int[rows.length],
            new float[rows.length],
            new byte[rows.length * width]);
    for (int i = 0; i < rows.length; i++) {
      some.ids[i] = ids[rows[i]];
      some.homes[i] = homes[rows[i]];
      some.steps[i] = steps[rows[i]];
      System.arraycopy(codes, rows[i] * width, some.codes, i * width, width);
    }
    return new Bundle()
        .put("ids", Varints.pack(some.ids))
        .put("homes", Varints.pack(some.homes))
        .put("steps", some.steps)
        .put(CODES, some.codes);
  }

  /** The vectors of the rows that any {@link Sendable} picked. */
  static VectorBlock received(Bundle picked, Matrix centroids) {
    return picked.has(CODES)
        ? new ByteCodes(
                Varints.longs(picked.bytes("ids")),
                Varints.ints(picked.bytes("homes")),
                picked.floats("steps"),
                picked.bytes(CODES))
            .decode(centroids)
        : VectorBlock.of(picked);
  }
}
