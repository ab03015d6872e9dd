package org.auxin.network;

import java.io.Serializable;
import java.util.Optional;
import org.auxin.math.LongIndex;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.jspecify.annotations.Nullable;

/**
 * Gives an input to each feature that occurred in training, so that a model's size follows its data
 * and not the range of the indices. If those are too many, the rarest share some hashed inputs.
 * Otherwise a feature that training never saw is ignored.
 */
public final class Vocabulary implements Serializable {

  private final int features;
  private final int[] columns;
  private final float[] factors;
  private final int buckets;
  private final Scaling dense;
  private transient volatile @Nullable LongIndex numbers;

  /**
   * Holds a vocabulary.
   *
   * @param columns the features that have an input of their own, ascending
   * @param factors by which each is multiplied, and last that of all hashed features
   * @param buckets the inputs, after the others, that hashed features share
   * @param dense for a table, the scaling of its leading features, whose inputs come last; its
   *     means are codes, so that most of those inputs are zero
   */
  public Vocabulary(int features, int[] columns, float[] factors, int buckets, Scaling dense) {
    this.dense = dense;
    this.features = features;
    this.columns = columns;
    this.factors = factors;
    this.buckets = buckets;
  }

  /** For rows that have been encoded already, as those of a training run are. */
  public static Vocabulary identity(int inputs) {
    return new Vocabulary(inputs, new int[0], new float[0], inputs, Scaling.NONE);
  }

  /** The length of a raw row. */
  public int features() {
    return features;
  }

  public int inputs() {
    return columns.length + buckets + dense.inputs();
  }

  public int[] columns() {
    return columns;
  }

  public float[] factors() {
    return factors;
  }

  public int buckets() {
    return buckets;
  }

  public Scaling dense() {
    return dense;
  }

  public Vocabulary with(Scaling leading) {
    return new Vocabulary(features, columns, factors, buckets, leading);
  }

  /** The input of a feature that is not dense, or -1 if it has none. */
  public int inputOf(int feature) {
    int input = numbers().find(feature);
    return input < 0 && buckets > 0
        ? columns.length + LongIndex.partitionOf(feature, buckets)
        : input;
  }

  /** The factor on the features of such an input. */
  public float factorOf(int input) {
    return factors[Math.min(input, columns.length)];
  }

  /** Adds a row's inputs to the row that a matrix is making. */
  void addTo(Rows rows, int row, SparseMatrix out) {
    if (factors.length == 0) {
      rows.addTo(row, out);
    } else {
      encode(rows.row(row)).addTo(out);
    }
  }

  /** The rows as a network gets them. */
  public RowBlock encode(RowBlock block) {
    Rows.Builder rows = new Rows.Builder(inputs());
    for (int row = 0; row < block.count(); row++) {
      rows.add(encode(block.rows().row(row)));
    }
    return block.with(rows.build());
  }

  private Row encode(Row row) {
    Row.Sparse raw = row.sparse();
    long[] entries = new long[raw.columns().length + dense.inputs()];
    float[] leading = new float[dense.features()];
    int count = 0;
    for (int i = 0; i < raw.columns().length; i++) {
      int feature = raw.columns()[i];
      int input = feature < leading.length ? -1 : inputOf(feature);
      if (input >= 0) {
        entries[count++] = Row.Sparse.entry(input, raw.values()[i] * factorOf(input));
      } else if (feature < leading.length) {
        leading[feature] = raw.values()[i];
      }
    }
    float[] scaled = new float[dense.inputs()];
    dense.apply(leading, scaled);
    for (int i = 0; i < scaled.length; i++) {
      if (scaled[i] != 0) {
        entries[count++] = Row.Sparse.entry(columns.length + buckets + i, scaled[i]);
      }
    }
    return Row.Sparse.ofEntries(inputs(), entries, count);
  }

  private LongIndex numbers() {
    LongIndex known = numbers;
    if (known == null) {
      known = new LongIndex(columns.length + 1);
      for (int column : columns) {
        known.add(column);
      }
      numbers = known;
    }
    return known;
  }

  /** The names are a stored format. */
  public Bundle toBundle() {
    Bundle tensors =
        new Bundle()
            .put("vocabulary.sizes", new int[] {features, buckets})
            .put("vocabulary.columns", columns)
            .put("vocabulary.factors", factors);
    PiecewiseEncoding encoding = dense.encoding();
    return encoding == null || dense.inputs() == 0
        ? tensors
        : tensors
            .put("dense.edges", encoding.edges())
            .put("dense.bins", encoding.bins())
            .put("dense.middle", dense.means())
            .put("dense.factors", dense.factors());
  }

  /** The vocabulary among a model's tensors, if it has one. */
  public static Optional<Vocabulary> in(Bundle tensors) {
    if (!tensors.has("vocabulary.sizes")) {
      return Optional.empty();
    }
    Scaling dense = Scaling.NONE;
    if (tensors.has("dense.edges")) {
      PiecewiseEncoding encoding =
          new PiecewiseEncoding(tensors.floats("dense.edges"), tensors.ints("dense.bins"));
      dense =
          new Scaling(
              encoding, tensors.floats("dense.middle"), tensors.floats("dense.factors"), 0, 1);
    }
    int[] sizes = tensors.ints("vocabulary.sizes");
    return Optional.of(
        new Vocabulary(
            sizes[0],
            tensors.ints("vocabulary.columns"),
            tensors.floats("vocabulary.factors"),
            sizes[1],
            dense));
  }
}
