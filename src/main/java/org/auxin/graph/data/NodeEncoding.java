package org.auxin.graph.data;

import java.io.Serializable;
import java.util.BitSet;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;

/**
 * Turns a node's features into the network's inputs. Input i is {@code (clamp(x[sources[i]],
 * lows[i], highs[i]) - means[i]) * factors[i]}. That one form scales a column, leaves one out, or
 * cuts it into the bins of a piecewise-linear code. With no sources, the inputs are the features.
 *
 * @param features the length of a node's row; 0 if the inputs are made from the graph's structure
 * @param sources ascending
 */
public record NodeEncoding(
    int features, int[] sources, float[] lows, float[] highs, float[] means, float[] factors)
    implements Serializable {
  private static final String PREFIX = "encoding.";

  public static NodeEncoding identity(int features) {
    float[] none = new float[0];
    return new NodeEncoding(features, new int[0], none, none, none, none);
  }

  /** The encoding among a model's arrays. */
  public static NodeEncoding of(int features, Bundle arrays) {
    return arrays.has(PREFIX + "sources")
        ? new NodeEncoding(
            features,
            arrays.ints(PREFIX + "sources"),
            arrays.floats(PREFIX + "low"),
            arrays.floats(PREFIX + "high"),
            arrays.floats(PREFIX + "mean"),
            arrays.floats(PREFIX + "factor"))
        : identity(features);
  }

  /** Adds the encoding to a model's arrays. */
  public Bundle addTo(Bundle arrays) {
    return isIdentity()
        ? arrays
        : arrays
            .put(PREFIX + "sources", sources)
            .put(PREFIX + "low", lows)
            .put(PREFIX + "high", highs)
            .put(PREFIX + "mean", means)
            .put(PREFIX + "factor", factors);
  }

  public boolean isIdentity() {
    return sources.length == 0;
  }

  public boolean isStructural() {
    return features == 0;
  }

  /** The length of an encoded row. */
  public int inputs() {
    return isIdentity() ? features : sources.length;
  }

  /** Encodes rows. An input that is 0 where its feature is costs nothing there. */
  public SparseMatrix apply(SparseMatrix rows) {
    if (isIdentity()) {
      return rows;
    }
    int[] dense = IntStream.range(0, inputs()).filter(i -> input(i, 0) != 0).toArray();
    float[] values = new float[inputs()];
    BitSet used = new BitSet(inputs());
    SparseMatrix encoded = new SparseMatrix();
    for (int row = 0; row < rows.rows(); row++) {
      for (int i : dense) {
        used.set(i);
      }
      for (int at = rows.starts()[row]; at < rows.starts()[row + 1]; at++) {
        int column = rows.columns()[at];
        for (int i = IntList.countUpTo(sources, column - 1);
            i < sources.length && sources[i] == column;
            i++) {
          values[i] += rows.values()[at];
          used.set(i);
        }
      }
      for (int i = used.nextSetBit(0); i >= 0; i = used.nextSetBit(i + 1)) {
        encoded.addUnlessZero(i, input(i, values[i]));
        values[i] = 0;
      }
      used.clear();
      encoded.endRow();
    }
    return encoded.build();
  }

  private float input(int i, float value) {
    return (Math.min(highs[i], Math.max(lows[i], value)) - means[i]) * factors[i];
  }
}
