package org.auxin.model;

import org.auxin.error.UserException;
import org.auxin.math.Row;

/** Checks the rows that callers hand to a loaded model. */
final class RowChecks {
  private RowChecks() {}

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
