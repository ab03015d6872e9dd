package org.auxin.table;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/** Turns rows of cells into feature vectors: for files, DataFrames and the predictor alike. */
public final class FeatureEncoder implements Serializable {
  private static final long serialVersionUID = 1L;

  private final ColumnEncoding[] columns;

  /** For each column, its cell in a row. */
  private final int[] cells;

  private final MissingValuePolicy missing;
  private final boolean refusesUnseen;
  private final int width;

  FeatureEncoder(
      ColumnEncoding[] columns, int[] cells, MissingValuePolicy missing, boolean refusesUnseen) {
    this.columns = columns;
    this.cells = cells;
    this.missing = missing;
    this.refusesUnseen = refusesUnseen;
    width = Arrays.stream(columns).mapToInt(ColumnEncoding::width).sum();
  }

  /** The row's vector, or null if the row is to be dropped. */
  public float @Nullable [] encode(Cells row) {
    float[] features = new float[width];
    int at = 0;
    for (int i = 0; i < columns.length; i++) {
      ColumnEncoding column = columns[i];
      if (!column.encode(row, cells[i], features, at)) {
        if (missing == MissingValuePolicy.DROP) {
          return null;
        }
        fill(column, row, cells[i], features, at);
      } else if (refusesUnseen
          && column instanceof CategoryEncoding known
          && known.isUnseen(row.values()[cells[i]])) {
        CellLocation cell = row.locate(cells[i]);
        throw cell.refuse(
            column.name,
            "the model has not seen '"
                + cell.text
                + "'. Mend the cell, or use --set input.unseen=zero.");
      }
      at += column.width();
    }
    return features;
  }

  static UserException refuseGap(CellLocation gap, String column) {
    return gap.refuse(
        column,
        gap.asGap() + ". Fill it in, or choose --set input.missing=fill, mean, zero or drop.");
  }

  private void fill(ColumnEncoding column, Cells row, int cell, float[] features, int at) {
    if (missing == MissingValuePolicy.REFUSE) {
      throw refuseGap(row.locate(cell), column.name);
    }
    if (missing != MissingValuePolicy.ZERO) {
      column.fill(features, at);
    }
    if (column.flagsGaps) {
      features[at + column.values()] = 1;
    }
  }
}
