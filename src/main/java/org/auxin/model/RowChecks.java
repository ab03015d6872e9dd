package org.auxin.model;

import org.auxin.error.UserException;
import org.auxin.math.Row;

/** Checks the rows that callers hand to a loaded model. */
final class RowChecks {
  private RowChecks() {}

  static Row checked(int[] indices, float[] values, int features) {
    if (indices.length != values.length) {
      throw UserException.of(
          "There are %d indices but %d values. Give one value for each index.",
          indices.length, values.length);
    }
    long[] entries = new long[indices.length];
    for (int i = 0; i < entries.length; i++) {
      if (indices[i] < 0 || indices[i] >= features || !Float.isFinite(values[i])) {
        throw UserException.of(
            "The row has %s at index %d, but the model takes finite values at 0 to %d. Leave that pair out.",
            values[i], indices[i], features - 1);
      }
      entries[i] = Row.Sparse.entry(indices[i], values[i]);
    }
    Row.Sparse row = Row.Sparse.ofEntries(features, entries, entries.length);
    if (row.columns().length < indices.length) {
      throw new UserException("The row has an index twice. Keep one of its values.");
    }
    return row;
  }

  static Row checked(float[] values, int index, int features) {
    Row row = new Row.Floats(values);
    if (values.length != features) {
      throw UserException.of(
          "Row %d has %d features, but the model takes %d. Give it rows like its training data.",
          index, values.length, features);
    }
    if (row.firstNonFinite() >= 0) {
      throw UserException.of(
          "Row %d has NaN or an infinity in feature %d (counting from 0). Fill it in.",
          index, row.firstNonFinite());
    }
    return row;
  }
}
