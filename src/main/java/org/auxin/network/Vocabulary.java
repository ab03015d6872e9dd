package org.auxin.network;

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
public final class Vocabulary implements SparseEncoding {
  private static final long serialVersionUID = 1L;

  private final int features;
  private final int[] columns;
  private final float[] factors;
  private final int buckets;
  private final @Nullable DenseColumns dense;
  private transient volatile @Nullable LongIndex numbers;

  /**
   * Holds a vocabulary.
   *
   * @param columns the features that have an input of their own, ascending
   * @param factors by which each is multiplied, and last that of all hashed features
   * @param buckets the inputs, after the others, that hashed features share
   * @param dense for a table, the code of its leading features, whose inputs come last
   */
  public Vocabulary(
      int features, int[] columns, float[] factors, int buckets, @Nullable DenseColumns dense) {
    this.dense = dense;
    this.features = features;
    this.columns = columns;
    this.factors = factors;
    this.buckets = buckets;
  }

  @Override
  public int features() {
    return features;
  }

  @Override
  public int inputs() {
    return columns.length + buckets + (dense == null ? 0 : dense.inputs());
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

  @Override
  public void addTo(Rows rows, int row, SparseMatrix out) {
    encode(rows.row(row)).addTo(out);
  }

  /** The rows as a network gets them. */
  public RowBlock encode(RowBlock block) {
    Rows.Builder rows = new Rows.Builder(inputs());
    for (int row = 0; row < block.count(); row++) {
      rows.add(encode(block.rows().row(row)));
    }
    return new RowBlock(block.ids(), rows.build(), block.labels(), block.weights());
  }

  private Row encode(Row row) {
    Row.Sparse raw = row.sparse();
    LongIndex known = numbers();
    long[] entries = new long[raw.columns().length + (dense == null ? 0 : dense.inputs())];
    int count = dense == null ? 0 : dense.encode(raw, columns.length + buckets, entries);
    for (int i = 0; i < raw.columns().length; i++) {
      if (dense != null && raw.columns()[i] < dense.features()) {
        continue;
      }
      int input = known.find(raw.columns()[i]);
      float value = raw.values()[i] * factors[input < 0 ? columns.length : input];
      if (input < 0 && buckets > 0) {
        input = columns.length + LongIndex.partitionOf(raw.columns()[i], buckets);
      }
      if (input >= 0) {
        entries[count++] = Row.Sparse.entry(input, value);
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
    return dense == null ? tensors : dense.addTo(tensors);
  }

  /** The vocabulary among a model's tensors, if it has one. */
  public static Optional<Vocabulary> in(Bundle tensors) {
    if (!tensors.has("vocabulary.sizes")) {
      return Optional.empty();
    }
    int[] sizes = tensors.ints("vocabulary.sizes");
    return Optional.of(
        new Vocabulary(
            sizes[0],
            tensors.ints("vocabulary.columns"),
            tensors.floats("vocabulary.factors"),
            sizes[1],
            DenseColumns.in(tensors).orElse(null)));
  }
}
