package org.auxin.input;

import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.spark.RowBlocks;
import org.jspecify.annotations.Nullable;

/** The columns that every reader returns. */
final class Schemas {
  /** With no nulls allowed, Spark copies a float[] as it is instead of boxing each value. */
  static final DataType FLOATS = DataTypes.createArrayType(DataTypes.FloatType, false);

  static final StructType NEIGHBOURS =
      new StructType()
          .add(Inputs.POSITION, DataTypes.LongType, false)
          .add(Inputs.NEIGHBOURS, DataTypes.createArrayType(DataTypes.LongType, false), false);

  private Schemas() {}

  static StructType of(
      boolean textIds, DataType features, Layout layout, boolean labelled, ReadOptions options) {
    StructType schema =
        new StructType()
            .add(Inputs.POSITION, DataTypes.LongType, false, RowBlocks.POSITION_MARK)
            .add(Inputs.ID, textIds ? DataTypes.StringType : DataTypes.LongType, false)
            .add(Inputs.FEATURES, features, false, layout.toMetadata());
    DataType label = options.hasNumericLabel() ? DataTypes.DoubleType : DataTypes.StringType;
    return labelled ? schema.add(Inputs.LABEL, label, true) : schema;
  }

  static Row row(
      long position, Object id, Object features, boolean labelled, @Nullable Object label) {
    return labelled
        ? RowFactory.create(position, id, features, label)
        : RowFactory.create(position, id, features);
  }
}
