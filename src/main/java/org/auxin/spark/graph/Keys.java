package org.auxin.spark.graph;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.expressions.XXH64;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.auxin.error.UserException;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;

/** Turns ids of any type into text and keys. The number 7, 7.0 and the text "7" are one id. */
public final class Keys {
  /** That of Spark's own xxhash64. The keys order the nodes, and checkpoints depend on that. */
  private static final long SEED = 42;

  private Keys() {}

  public static long of(UTF8String id) {
    return XXH64.hashUTF8String(id, SEED);
  }

  /** A column's values as text. */
  public static Column text(StructType schema, String name) {
    DataType type = FeatureColumn.field(schema, name).dataType();

    if (!(type instanceof NumericType) && !(type instanceof StringType)) {
      throw UserException.of(
          "Column %s is of type %s, but must hold numbers or text. Cast it.",
          name, type.simpleString());
    }
    return IdText.of(FeatureColumn.named(name), type);
  }
}
