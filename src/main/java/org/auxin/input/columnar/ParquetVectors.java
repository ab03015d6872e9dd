package org.auxin.input.columnar;

import java.io.Serializable;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.UserDefinedType;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ElementType;
import org.auxin.input.source.VectorCells;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/**
 * Takes vectors out of a Parquet column of ML Vectors, numeric arrays, bytes or text, without
 * boxing.
 *
 * @param packed the type of the numbers in a binary field
 */
record ParquetVectors(String name, DataType type, ElementType packed) implements Serializable {

  /** An ML Vector is stored as its kind, its size, its indices and its values. */
  private static final int VECTOR_FIELDS = 4;

  /** The column as {@link #read} expects it. */
  Column prepared(Column column) {
    return type instanceof ArrayType
        ? column.cast(DataTypes.createArrayType(DataTypes.FloatType))
        : column;
  }

  DataType resultType() {
    return keepsBytes() || holdsMlVectors() ? type : Columns.FLOATS;
  }

  /** The length of a vector that is not null. */
  int width(InternalRow row, int field, Cells place) {
    return type instanceof UserDefinedType<?>
        ? vector(row, field).size()
        : floats(row, field, place).length;
  }

  boolean holdsMlVectors() {
    return type instanceof UserDefinedType<?>;
  }

  /** A byte[], a float[] or a Vector, or null if the row is dropped. */
  @Nullable Object read(InternalRow row, int field, VectorCells checks, Cells place) {
    if (row.isNullAt(field)) {
      float[] blank = checks.checked((float[]) null, place);
      return blank == null
          ? null
          : keepsBytes() ? new byte[0] : holdsMlVectors() ? new DenseVector(new double[0]) : blank;
    }
    if (keepsBytes()) {
      byte[] bytes = row.getBinary(field);
      checks.requireWidth(bytes.length, place);
      return bytes;
    }
    if (type instanceof StringType) {
      return checks.ofText(row.getUTF8String(field).toString(), place);
    }
    if (type instanceof UserDefinedType<?>) {
      Vector vector = vector(row, field);
      return checks.checked(vector, place);
    }
    return checks.checked(floats(row, field, place), place);
  }

  private boolean keepsBytes() {
    return type.equals(DataTypes.BinaryType) && packed == ElementType.UINT8;
  }

  private float[] floats(InternalRow row, int field, Cells place) {
    if (type instanceof StringType) {
      String text = row.getUTF8String(field).toString();
      return VectorCells.isAbsent(text) ? new float[0] : VectorCells.parse(text, name, place);
    }
    if (type instanceof ArrayType) {
      return FeatureColumn.floats(row.getArray(field));
    }
    byte[] bytes = row.getBinary(field);
    if (bytes.length % packed.bytes != 0) {
      throw VectorCells.refused(
          place,
          name,
          bytes.length
              + " bytes are no whole number of values of "
              + packed.bytes
              + " bytes. Name their type with --set input.binary=TYPE");
    }
    return packed.littleEndianFloats(bytes);
  }

  private static Vector vector(InternalRow row, int field) {
    UserDefinedType<?> type = (UserDefinedType<?>) SQLDataTypes.VectorType();
    return (Vector) type.deserialize(row.getStruct(field, VECTOR_FIELDS));
  }
}
