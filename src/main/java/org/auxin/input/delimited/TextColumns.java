package org.auxin.input.delimited;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.files.Cursor;
import org.auxin.input.source.Columns;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Header;
import org.auxin.table.parse.VectorText;
import org.jspecify.annotations.Nullable;

/** Gives the columns of text tables the types that all their fields show, in one pass. */
final class TextColumns {
  /** Digits that a long holds, without the leading zero that marks a code. */
  private static final Pattern WHOLE = Pattern.compile("0|-?[1-9]\\d{0,17}");

  private static final Pattern CODE = Pattern.compile("[+-]?(0\\d.*|\\d{19,})");

  private TextColumns() {}

  /** The types, each of the first three narrower than the next. */
  private enum Kind {
    GAP,
    LONG,
    DOUBLE,
    VECTOR,
    TEXT;

    static Kind of(String field, DecimalMark mark) {
      if (field.isEmpty() || DecimalMark.meansNoValue(field)) {
        return GAP;
      }
      if (Double.isFinite(mark.parse(field))) {
        return WHOLE.matcher(field).matches()
            ? LONG
            : CODE.matcher(field).matches() ? TEXT : DOUBLE;
      }
      return VectorText.marks(field) && VectorText.parse(field) != null ? VECTOR : TEXT;
    }

    Kind and(Kind other) {
      if (compareTo(other) > 0) {
        return other.and(this);
      }
      return other == VECTOR && this != GAP && this != VECTOR ? TEXT : other;
    }

    DataType type() {
      return switch (this) {
        case LONG -> DataTypes.LongType;
        case DOUBLE -> DataTypes.DoubleType;
        case VECTOR -> Columns.FLOATS;
        case GAP, TEXT -> DataTypes.StringType;
      };
    }

    /** Among text only an empty field is null, since NA may be a category. */
    @Nullable Object value(String field, DecimalMark mark) {
      if (field.isEmpty() || (this != TEXT && this != GAP && DecimalMark.meansNoValue(field))) {
        return null;
      }
      return switch (this) {
        case LONG -> Long.valueOf(field);
        case DOUBLE -> Double.valueOf(mark.parse(field));
        case VECTOR -> VectorText.parse(field);
        case GAP, TEXT -> field;
      };
    }
  }

  /** The types that a range's fields show, and the number of its rows. */
  private record Survey(Kind[] kinds, long rows) implements Serializable {}

  /** The columns, and then the rows' positions. */
  static Dataset<Row> read(
      SparkSession spark, TextParts<LocatedColumns> parts, Header header, DecimalMark firstMark) {
    int count = header.names.size();
    Kind[] kinds = gaps(count);
    parts.<Survey>survey(
        (part, lines) -> {
          Kind[] own = gaps(count);
          long seen = 0;
          Cursor<String[]> rows = part.dialect.rows(lines, part.start == 0);
          for (String[] row = rows.next(); row != null; row = rows.next()) {
            seen++;
            for (int i = 0; i < count; i++) {
              own[i] =
                  own[i] == Kind.TEXT
                      ? Kind.TEXT
                      : own[i].and(Kind.of(row[i], part.dialect.format().mark()));
            }
          }
          return new Survey(own, seen);
        },
        (own, linesBefore) -> {
          Arrays.setAll(kinds, i -> kinds[i].and(own.kinds[i]));
          return own.rows;
        });
    StructType schema = new StructType();
    for (int i = 0; i < count; i++) {
      // The name that pandas gives its index, by which a fit knows to leave it out.
      schema =
          schema.add(
              i == 0 && header.isIndex(0) ? "Unnamed: 0" : header.names.get(i),
              kinds[i].type(),
              true,
              Columns.marked(firstMark));
    }
    return spark.createDataFrame(
        parts.read(
            (part, lines) ->
                part.numbered(
                    part.dialect.rows(lines, part.start == 0),
                    (position, row) ->
                        RowFactory.create(
                            IntStream.rangeClosed(0, count)
                                .mapToObj(
                                    i ->
                                        i == count
                                            ? position
                                            : kinds[i].value(row[i], part.dialect.format().mark()))
                                .toArray()))),
        schema.add(Columns.ROW, DataTypes.LongType, false));
  }

  private static Kind[] gaps(int count) {
    return Collections.nCopies(count, Kind.GAP).toArray(Kind[]::new);
  }
}
