package org.auxin.input;

import java.io.Serializable;
import java.util.List;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.UserDefinedType;
import org.auxin.error.UserException;
import org.auxin.input.table.Cells;
import org.jspecify.annotations.Nullable;

/** Takes vectors out of a Parquet column of ML Vectors, numeric arrays or bytes, without boxing. */
final class ParquetVectors implements Serializable {
  private static final long serialVersionUID = 1L;

  /** An ML Vector is stored as its kind, its size, its indices and its values. */
  private static final int VECTOR_FIELDS = 4;

  private final String name;
  private final boolean bytes;
  private final boolean mlVector;
  private final boolean dropsMissing;

  ParquetVectors(StructField field, boolean dropsMissing) {
    name = field.name();
    bytes = field.dataType().equals(DataTypes.BinaryType);
    mlVector = field.dataType().equals(SQLDataTypes.VectorType());
    this.dropsMissing = dropsMissing;
  }

  static boolean holdsVectors(StructField field) {
    DataType type = field.dataType();
    return List.of(DataTypes.BinaryType, SQLDataTypes.VectorType()).contains(type)
        || (type instanceof ArrayType array && array.elementType() instanceof NumericType);
  }

  /** The column as {@link #read} expects it. */
  Column prepared(Column column) {
    return bytes || mlVector ? column : column.cast(DataTypes.createArrayType(DataTypes.FloatType));
  }

  DataType resultType() {
    return bytes ? DataTypes.BinaryType : Schemas.FLOATS;
  }

  /** The length of a vector that is not null. */
  int width(InternalRow row, int field) {
    if (bytes) {
      return row.getBinary(field).length;
    }
    return mlVector ? vector(row, field).size() : row.getArray(field).numElements();
  }

  /** A byte[] or a float[], or null if the row is dropped. */
  @Nullable Object read(InternalRow row, int field, int width, Cells place) {
    if (row.isNullAt(field)) {
      return missing(place, "the vector is null");
    }
    Vector vector = mlVector ? vector(row, field) : null;
    int found = vector == null ? width(row, field) : vector.size();
    if (found != width) {
      throw UserException.of(
          "%s, row %d, column '%s': the vector has %d values, but others have %d. Give all rows"
              + " one width.",
          place.file(), place.number(), name, found, width);
    }
    if (bytes) {
      return row.getBinary(field);
    }
    float[] values = new float[width];
    if (vector == null) {
      ArrayData array = row.getArray(field);
      for (int i = 0; i < width; i++) {
        values[i] = array.isNullAt(i) ? Float.NaN : array.getFloat(i);
      }
    } else {
      double[] dense = vector.toArray();
      for (int i = 0; i < width; i++) {
        values[i] = (float) dense[i];
      }
    }
    for (int i = 0; i < width; i++) {
      if (!Float.isFinite(values[i])) {
        return missing(place, "value " + (i + 1) + " is null, NaN or beyond 32-bit range");
      }
    }
    return values;
  }

  private @Nullable Object missing(Cells place, String cause) {
    if (dropsMissing) {
      return null;
    }
    throw UserException.of(
        "%s, row %d, column '%s': %s. Replace it, or use --set input.missing=drop.",
        place.file(), place.number(), name, cause);
  }

  private static Vector vector(InternalRow row, int field) {
    UserDefinedType<?> type = (UserDefinedType<?>) SQLDataTypes.VectorType();
    return (Vector) type.deserialize(row.getStruct(field, VECTOR_FIELDS));
  }
}
