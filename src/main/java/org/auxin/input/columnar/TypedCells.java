package org.auxin.input.columnar;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/**
 * Reads the chosen columns of a DataFrame as {@link Cells}, so that one set of rules serves text
 * files, Parquet, ORC and the user's own DataFrames.
 */
final class TypedCells implements Serializable {

  /** Binary cells of up to this length are keys, such as UUIDs and digests, or else text. */
  private static final int LONGEST_KEY = 64;

  private final transient List<Column> columns = new ArrayList<>();
  private final boolean[] isVector;
  private final boolean hasVectors;
  private final boolean cleans;
  private final DecimalMark mark;

  /**
   * Plans the reading of some columns.
   *
   * @param places for each cell its column among {@code all}, or -1
   * @param firstLength gives the length of the first cell of a binary column
   */
  TypedCells(
      List<TypedColumn> all,
      int[] places,
      ColumnChoice choice,
      ReadOptions options,
      ToIntFunction<Column> firstLength) {
    mark =
        options
            .decimalMark()
            .or(
                () ->
                    all.stream()
                        .flatMap(column -> Columns.markOf(column.field()).stream())
                        .findFirst())
            .orElse(DecimalMark.POINT);
    cleans = options.tableRequest().cleansText();
    isVector = new boolean[places.length];
    boolean typed =
        Arrays.stream(places)
            .skip(Cells.FIRST_FEATURE)
            .anyMatch(place -> place >= 0 && all.get(place).type() instanceof NumericType);
    Optional<TableLayout> trained = options.spec().table();
    for (int i = 0; i < places.length; i++) {
      if (places[i] < 0) {
        columns.add(functions.lit(""));
        continue;
      }
      TypedColumn column = all.get(places[i]);
      String feature =
          i < Cells.FIRST_FEATURE || i >= Cells.FIRST_FEATURE + choice.features().size()
              ? null
              : choice.features().get(i - Cells.FIRST_FEATURE);
      if (feature != null && typed && column.type() instanceof StringType) {
        choice.markAsText(feature);
      }
      boolean asWritten = feature == null || choice.isCategorical(feature);
      isVector[i] =
          feature != null
              && !asWritten
              && FeatureColumn.holdsVectors(column.field())
              && (!column.isBinary()
                  || trained
                      .map(table -> table.takesVectors(feature))
                      .orElseGet(
                          () ->
                              options.binary().isPresent()
                                  || firstLength.applyAsInt(column.column()) > LONGEST_KEY));
      columns.add(isVector[i] ? column.floats(options.binaryType()) : text(column, asWritten));
    }
    hasVectors = IntStream.range(0, places.length).anyMatch(i -> isVector[i]);
  }

  private Column text(TypedColumn column, boolean asWritten) {
    Column text =
        asWritten && !column.isBinary()
            ? column.column().cast(DataTypes.StringType)
            : column.text();
    return mark == DecimalMark.COMMA && column.type() instanceof NumericType
        ? functions.translate(text, ".", ",")
        : text;
  }

  /** The columns to select, on the driver. */
  List<Column> columns() {
    return List.copyOf(columns);
  }

  /** The {@link #columns} as one struct. */
  Column struct() {
    return functions.struct(
        IntStream.range(0, columns.size())
            .mapToObj(i -> columns.get(i).as("c" + i))
            .toArray(Column[]::new));
  }

  /** The cells of a row in which {@link #columns} start at the field {@code from}. */
  Cells read(InternalRow row, int from, String file, long number) {
    String[] values = new String[isVector.length];
    float[] @Nullable [] vectors = new float[hasVectors ? values.length : 0][];
    for (int i = 0; i < values.length; i++) {
      boolean absent = row.isNullAt(from + i);
      values[i] = absent || isVector[i] ? "" : cleaned(i, row.getUTF8String(from + i).toString());
      if (isVector[i] && !absent) {
        vectors[i] = FeatureColumn.floats(row.getArray(from + i));
      }
    }
    return new Cells(file, "row", number, mark, values, vectors);
  }

  /** The cells of a struct of the {@link #columns}, as a user-defined function gets it. */
  Cells read(Row struct, String source) {
    String[] values = new String[isVector.length];
    float[] @Nullable [] vectors = new float[hasVectors ? values.length : 0][];
    for (int i = 0; i < values.length; i++) {
      boolean absent = struct.isNullAt(i);
      values[i] = absent || isVector[i] ? "" : cleaned(i, struct.getString(i));
      if (isVector[i] && !absent) {
        vectors[i] = FeatureColumn.floats(ArrayData.toArrayData(struct.get(i)));
      }
    }
    return new Cells(source, "", 0, mark, values, vectors);
  }

  private String cleaned(int cell, String text) {
    return cleans && cell >= Cells.FIRST_FEATURE ? CellText.clean(text) : text;
  }
}
