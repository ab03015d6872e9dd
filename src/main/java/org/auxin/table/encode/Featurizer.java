package org.auxin.table.encode;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/** Turns a table's rows into features: for files, DataFrames, SQL and the predictors alike. */
public final class Featurizer implements Serializable {

  private final ColumnEncoding[] columns;

  /** For each column, its cell in a row. */
  private final int[] cells;

  private final MissingValuePolicy missing;
  private final boolean refusesUnseen;
  private final int width;
  private final int slots;

  public Featurizer(
      ColumnEncoding[] columns, int[] cells, MissingValuePolicy missing, boolean refusesUnseen) {
    this.columns = columns;
    this.cells = cells;
    this.missing = missing;
    this.refusesUnseen = refusesUnseen;
    width = Arrays.stream(columns).mapToInt(ColumnEncoding::width).sum();
    slots = Arrays.stream(columns).mapToInt(ColumnEncoding::slots).sum();
  }

  /** The columns that the features are made of. */
  public List<String> columns() {
    return Arrays.stream(columns).map(column -> column.name).toList();
  }

  /** The row's features, which are sparse if any column is hashed; null if the row is dropped. */
  public @Nullable Row apply(Cells row) {
    float[] dense = encode(row);
    if (dense == null || slots == 0) {
      return dense == null ? null : new Row.Floats(dense);
    }
    LongStream.Builder entries = LongStream.builder();
    for (int i = 0; i < dense.length; i++) {
      if (dense[i] != 0) {
        entries.add(Row.Sparse.entry(i, dense[i]));
      }
    }
    for (int i = 0, first = width; i < columns.length; first += columns[i++].slots()) {
      if (columns[i].slots() > 0) {
        columns[i].addEntries(row.textAt(cells[i]), first, entries);
      }
    }
    long[] all = entries.build().toArray();
    return Row.Sparse.ofEntries(width + slots, all, all.length);
  }

  /** The row's dense features, or null if the row is to be dropped. */
  private float @Nullable [] encode(Cells row) {
    float[] features = new float[width];
    int at = 0;
    for (int i = 0; i < columns.length; i++) {
      ColumnEncoding column = columns[i];
      if (!column.encode(row, cells[i], features, at)) {
        if (missing == MissingValuePolicy.DROP) {
          return null;
        }
        fill(column, row, cells[i], features, at);
      } else if (refusesUnseen && isUnseen(column, row.values()[cells[i]])) {
        CellLocation cell = row.locate(cells[i]);
        throw cell.refuse(
            column.name,
            "the model has not seen '"
                + cell.text()
                + "'. Mend the cell, or use --set input.unseen=zero.");
      }
      at += column.width();
    }
    return features;
  }

  private static boolean isUnseen(ColumnEncoding column, String text) {
    return column.oneHot().filter(known -> known.isUnseen(text)).isPresent();
  }

  public static UserException refuseGap(CellLocation gap, String column) {
    return gap.refuse(
        column, gap.asGap() + ". Fill it in, or choose --set input.missing=mean, zero or drop.");
  }

  private void fill(ColumnEncoding column, Cells row, int cell, float[] features, int at) {
    if (missing == MissingValuePolicy.REFUSE) {
      CellLocation gap = row.locate(cell);
      throw gap.refuse(
          column.name,
          gap.asGap()
              + ". Fill it in or remove the row, or choose --set input.missing=mean or zero.");
    }
    if (missing != MissingValuePolicy.ZERO) {
      column.fill(features, at);
    }
    if (column.flagsGaps) {
      features[at + column.values()] = 1;
    }
  }
}
