package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.math.QuantileSummary;
import org.auxin.math.Row;
import org.auxin.rounds.Bundle;

/**
 * The numbers and small categories of a table whose other columns are hashed. They get the {@link
 * PiecewiseEncoding}, less the code of the median. That centres them, and leaves only the bins
 * between the median and the value non-zero.
 *
 * @param middle for each input, 0 or 1
 */
public record DenseColumns(PiecewiseEncoding encoding, float[] middle, float[] factors)
    implements Serializable {
  private static final int MAX_BINS = 24;

  /** With many numeric columns each gets fewer bins, so that they make about this many inputs. */
  private static final int MAX_INPUTS = 512;

  /** The code of features with these non-zeros, among so many rows. It adds their zeros to them. */
  public static DenseColumns of(QuantileSummary[] nonZeros, long rows) {
    long numeric = Arrays.stream(nonZeros).filter(values -> values.distinct() > 2).count();
    int bins = (int) Math.max(1, Math.min(MAX_BINS, MAX_INPUTS / (numeric + 1)));
    float[] medians = new float[nonZeros.length];
    List<float[]> edges = new ArrayList<>();
    for (QuantileSummary values : nonZeros) {
      medians[edges.size()] = 2 * values.count() > rows ? (float) values.median() : 0;
      if (values.count() < rows) {
        values.add(0);
      }
      edges.add(PiecewiseEncoding.distinct(Arrays.stream(values.edges(bins))));
    }
    PiecewiseEncoding encoding = PiecewiseEncoding.of(edges);
    float[] middle = new float[encoding.width()];
    encoding.encode(medians, middle);
    float[] factors = new float[middle.length];
    int input = 0;
    for (int own : encoding.bins()) {
      for (int end = input + own; input < end; input++) {
        middle[input] = (float) Math.rint(middle[input]);
        factors[input] = (float) (1 / Math.sqrt(own));
      }
    }
    return new DenseColumns(encoding, middle, factors);
  }

  int features() {
    return encoding.features();
  }

  int inputs() {
    return middle.length;
  }

  /** Writes a row's non-zero inputs, numbered from {@code first}, and returns how many they are. */
  int encode(Row.Sparse row, int first, long[] entries) {
    float[] raw = new float[features()];
    for (int i = 0; i < row.columns().length && row.columns()[i] < raw.length; i++) {
      raw[row.columns()[i]] = row.values()[i];
    }
    float[] code = new float[inputs()];
    encoding.encode(raw, code);
    int count = 0;
    for (int i = 0; i < code.length; i++) {
      if (code[i] != middle[i]) {
        entries[count++] = Row.Sparse.entry(first + i, (code[i] - middle[i]) * factors[i]);
      }
    }
    return count;
  }

  /** The names are a stored format. */
  Bundle addTo(Bundle tensors) {
    return tensors
        .put("dense.edges", encoding.edges())
        .put("dense.bins", encoding.bins())
        .put("dense.middle", middle)
        .put("dense.factors", factors);
  }

  static Optional<DenseColumns> in(Bundle tensors) {
    return tensors.has("dense.edges")
        ? Optional.of(
            new DenseColumns(
                new PiecewiseEncoding(tensors.floats("dense.edges"), tensors.ints("dense.bins")),
                tensors.floats("dense.middle"),
                tensors.floats("dense.factors")))
        : Optional.empty();
  }
}
