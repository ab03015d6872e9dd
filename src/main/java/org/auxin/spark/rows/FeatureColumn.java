package org.auxin.spark.rows;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;
import org.auxin.config.Spelling;
import org.auxin.error.UserException;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Row;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * A DataFrame column of feature vectors: ML Vectors, arrays of numbers, or binary values, each byte
 * of which is a number from 0 to 255.
 */
public record FeatureColumn(String name, Form form, InputSpec spec) implements Serializable {

  /** The key of the {@link InputSpec}'s JSON in the metadata of a column that Auxin made. */
  private static final String SPEC = "auxin.layout";

  /** The column's form of a vector. */
  public enum Form {
    VECTOR,
    ARRAY,
    BYTES
  }

  public static FeatureColumn of(StructType schema, String name) {
    StructField field = field(schema, name);
    return new FeatureColumn(name, formOf(field), specOf(field));
  }

  /** The spec of a column, which is empty unless Auxin made the column. */
  public static InputSpec specOf(StructField field) {
    return InputSpec.fromJson(
        field.metadata().contains(SPEC) ? field.metadata().getString(SPEC) : "");
  }

  public static Metadata metadataOf(InputSpec spec) {
    return new MetadataBuilder().putString(SPEC, spec.toJson()).build();
  }

  /** A column of the schema, or an error that lists those there are. */
  public static StructField field(StructType schema, String name) {
    return field(schema, name, "");
  }

  /** The same, with text to end the error. */
  public static StructField field(StructType schema, String name, String ending) {
    if (!Arrays.asList(schema.fieldNames()).contains(name)) {
      throw UserException.of(
          "The data has no column named %s.%s Its columns are %s.%s",
          name,
          Spelling.suggest(name, Arrays.asList(schema.fieldNames())),
          String.join(", ", schema.fieldNames()),
          ending);
    }
    return schema.apply(name);
  }

  /** A name for a temporary column, which none of the schema's has in any case. */
  public static String unusedName(StructType schema, String wanted) {
    return Arrays.stream(schema.fieldNames()).anyMatch(wanted::equalsIgnoreCase)
        ? unusedName(schema, wanted + "_")
        : wanted;
  }

  /** The column of this very name, even if it holds dots or backticks. */
  public static Column named(String name) {
    return functions.col("`" + name.replace("`", "``") + "`");
  }

  /** The column to select for {@link #read}. */
  public Column column() {
    return form == Form.ARRAY
        ? named(name).cast(DataTypes.createArrayType(DataTypes.FloatType))
        : named(name);
  }

  /** Reads a value that is not null from Spark's own row format, which boxes nothing. */
  public Row read(InternalRow row, int ordinal) {
    return switch (form) {
      case BYTES -> new Row.Bytes(row.getBinary(ordinal));
      case ARRAY -> Row.of(floats(row.getArray(ordinal)));
      case VECTOR -> {
        UserDefinedType<?> type = (UserDefinedType<?>) SQLDataTypes.VectorType();
        yield of((Vector) type.deserialize(row.get(ordinal, type)));
      }
    };
  }

  /** The checked row in the value that a user-defined function receives for {@link #column}. */
  public Row require(@Nullable Object value, int width) {
    if (value == null) {
      throw UserException.of("A row has no value in column %s. Fill in or drop such rows.", name);
    }
    Row row = convert(value);
    check(row, width, -1);
    return row;
  }

  /** The same row, unchecked. */
  public Row convert(Object value) {
    return switch (form) {
      case BYTES -> new Row.Bytes((byte[]) value);
      case ARRAY -> Row.of(floats(ArrayData.toArrayData(value)));
      case VECTOR -> of((Vector) value);
    };
  }

  /** Refuses a row that a model of this width cannot take; {@code id} is negative if unknown. */
  public void check(Row row, int width, long id) {
    int bad = row.firstNonFinite();
    if (row.width() == width && bad < 0) {
      return;
    }
    String where = (id < 0 ? "A row" : "Row " + id) + " of column " + name;
    if (row.width() != width) {
      throw UserException.of(
          "%s has %d features where %d are expected. Give every row the same features.",
          where, row.width(), width);
    }
    throw UserException.of(
        "%s has a missing, infinite or too large value in feature %d (counting from 0). Fill in or"
            + " drop such rows.",
        where, bad);
  }

  public static Row of(Vector vector) {
    if (vector instanceof SparseVector sparse) {
      return Row.of(sparse.size(), sparse.indices(), DoubleVectors.rounded(sparse.values()));
    }
    return Row.of(DoubleVectors.rounded(vector.toArray()));
  }

  /** The values of an array of floats, with NaN for a null. */
  public static float[] floats(ArrayData array) {
    float[] values = new float[array.numElements()];
    for (int i = 0; i < values.length; i++) {
      values[i] = array.isNullAt(i) ? Float.NaN : array.getFloat(i);
    }
    return values;
  }

  /** Whether a column has one of the types that {@link #of} takes. */
  public static boolean holdsVectors(StructField field) {
    return form(field.dataType()).isPresent();
  }

  private static Optional<Form> form(DataType type) {
    if (type.equals(SQLDataTypes.VectorType())) {
      return Optional.of(Form.VECTOR);
    }
    if (type instanceof ArrayType array && array.elementType() instanceof NumericType) {
      return Optional.of(Form.ARRAY);
    }
    return type.equals(DataTypes.BinaryType) ? Optional.of(Form.BYTES) : Optional.empty();
  }

  private static Form formOf(StructField field) {
    return form(field.dataType())
        .orElseThrow(
            () ->
                UserException.of(
                    "Column %s is of type %s, but features must be ML Vectors, arrays of numbers or bytes. %s",
                    field.name(), field.dataType().simpleString(), remedy(field.dataType())));
  }

  private static String remedy(DataType type) {
    if (type instanceof NumericType) {
      return "VectorAssembler makes such a column.";
    }
    if (type instanceof StringType) {
      return "Parse lists of numbers with from_json(column, 'array<float>'), or name another column.";
    }
    return type instanceof ArrayType
        ? "Make it a flat array<float>, or name another column."
        : "Name another column.";
  }
}
