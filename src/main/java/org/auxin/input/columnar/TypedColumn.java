package org.auxin.input.columnar;

import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.catalyst.util.DateTimeUtils;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ElementType;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;
import org.auxin.table.parse.CellText;
import org.jspecify.annotations.Nullable;

/**
 * A column of a DataFrame, or a field of one of its structs.
 *
 * @param field its type, and its name, which is {@code outer.inner} for a struct's field
 */
record TypedColumn(StructField field, Column column) {
  /** The key, in a timestamp column's metadata, of the zone that its file gives it. */
  static final String ZONE = "auxin.zone";

  /** The fields in which Spark stores an ML Vector. */
  private static final Set<String> VECTOR_FIELDS = Set.of("type", "size", "indices", "values");

  /** The columns of a schema, with structs opened unless a model took one whole, as text. */
  static List<TypedColumn> allOf(StructType schema, ReadOptions options) {
    Set<String> whole = Set.copyOf(options.spec().columns());
    List<TypedColumn> columns = new ArrayList<>();
    for (StructField field : schema.fields()) {
      new TypedColumn(field, FeatureColumn.named(field.name())).addTo(columns, whole);
    }
    return columns;
  }

  private void addTo(List<TypedColumn> columns, Set<String> whole) {
    if (type() instanceof StructType struct
        && Set.copyOf(List.of(struct.fieldNames())).equals(VECTOR_FIELDS)) {
      columns.add(asVectors());
    } else if (type() instanceof StructType struct && !whole.contains(name())) {
      for (StructField inner : struct.fields()) {
        new TypedColumn(
                DataTypes.createStructField(name() + "." + inner.name(), inner.dataType(), true),
                column.getField(inner.name()))
            .addTo(columns, whole);
      }
    } else {
      columns.add(this);
    }
  }

  /** A column of ML Vectors that has lost Spark's metadata, as in passing through pandas. */
  private TypedColumn asVectors() {
    String name = name();
    UDF1<@Nullable Row, @Nullable Vector> restored =
        row -> {
          if (row == null) {
            return null;
          }
          double[] values =
              row.<Double>getList(3).stream()
                  .mapToDouble(value -> value == null ? Double.NaN : value)
                  .toArray();
          try {
            return row.getInt(0) == 1
                ? Vectors.dense(values)
                : Vectors.sparse(
                    row.getInt(1),
                    row.<Integer>getList(2).stream().mapToInt(index -> index).toArray(),
                    values);
          } catch (RuntimeException broken) {
            throw UserException.of(
                "Column '%s' has a sparse vector whose size, indices and values do not fit each other. Write it again.",
                name);
          }
        };
    Column fields =
        functions.struct(
            column.getField("type").cast("int"),
            column.getField("size").cast("int"),
            column.getField("indices").cast("array<int>"),
            column.getField("values").cast("array<double>"));
    return new TypedColumn(
        DataTypes.createStructField(name, SQLDataTypes.VectorType(), true),
        functions
            .udf(restored, SQLDataTypes.VectorType())
            .apply(functions.when(column.getField("values").isNotNull(), fields)));
  }

  String name() {
    return field.name();
  }

  DataType type() {
    return field.dataType();
  }

  boolean isBinary() {
    return type().equals(DataTypes.BinaryType);
  }

  /**
   * The cells as a text file would have them. An instant has the offset of its column's zone, or
   * else of the session's.
   */
  Column text() {
    if (type().equals(DataTypes.TimestampType)) {
      ZoneId zone =
          DateTimeUtils.getZoneId(
              field.metadata().contains(ZONE)
                  ? field.metadata().getString(ZONE)
                  : SQLConf.get().sessionLocalTimeZone());
      UDF1<@Nullable Long, @Nullable String> spelt =
          micros ->
              micros == null
                  ? null
                  : withOffset(Instant.EPOCH.plus(micros, ChronoUnit.MICROS), zone);
      return functions.udf(spelt, DataTypes.StringType).apply(functions.unix_micros(column));
    }
    if (isBinary()) {
      UDF1<byte @Nullable [], @Nullable String> spelt =
          bytes -> bytes == null ? null : CellText.ofBytes(bytes);
      return functions.udf(spelt, DataTypes.StringType).apply(column);
    }
    return column.cast(DataTypes.StringType);
  }

  /** An offset with seconds, as zones had before standard time, has no usual spelling. */
  private static String withOffset(Instant instant, ZoneId zone) {
    ZoneOffset offset = zone.getRules().getOffset(instant);
    return offset.getTotalSeconds() == 0 || offset.getTotalSeconds() % 60 != 0
        ? instant.toString()
        : instant.atOffset(offset).toString();
  }

  /** This column as the rows' ids, whose numbers are spelt alike however they are stored. */
  TypedColumn asIds() {
    return type() instanceof NumericType
        ? new TypedColumn(
            DataTypes.createStructField(name(), DataTypes.StringType, true),
            IdText.of(column, type()))
        : this;
  }

  /** The cells of a column of vectors as arrays of floats. */
  Column floats(ElementType packed) {
    if (isBinary()) {
      String name = name();
      UDF1<byte @Nullable [], float @Nullable []> unpacked =
          bytes -> {
            if (bytes != null && bytes.length % packed.bytes != 0) {
              throw UserException.of(
                  "Column '%s' has a cell of %d bytes, which are no whole number of values of %d bytes. Name their type with --set input.binary=TYPE.",
                  name, bytes.length, packed.bytes);
            }
            return bytes == null ? null : packed.littleEndianFloats(bytes);
          };
      return functions.udf(unpacked, Columns.FLOATS).apply(column);
    }
    return type() instanceof ArrayType
        ? column.cast(DataTypes.createArrayType(DataTypes.FloatType))
        : functions.when(
            column.isNotNull(), org.apache.spark.ml.functions.vector_to_array(column, "float32"));
  }
}
