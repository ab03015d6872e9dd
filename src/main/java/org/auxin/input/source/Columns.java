package org.auxin.input.source;

import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** The columns that every reader returns. */
public final class Columns {
  public static final String POSITION = "position";

  /** The positions, where they stand beside a table's own columns. */
  public static final String ROW = "auxin_row";

  public static final String ID = "id";
  public static final String FEATURES = "features";
  public static final String LABEL = "label";

  /**
   * It follows the label, if the options name a column of weights and the file is a table with it.
   */
  public static final String WEIGHT = "weight";

  /** The last column, if the options name a column of sites and the file is a table with it. */
  public static final String SITE = "site";

  public static final String NEIGHBOURS = "neighbours";

  /** The key, in a label column's metadata, of all its classes, which spares training a pass. */
  public static final String CLASSES = "auxin.classes";

  /** With no nulls allowed, Spark copies a float[] as it is instead of boxing each value. */
  public static final DataType FLOATS = DataTypes.createArrayType(DataTypes.FloatType, false);

  public static final StructType TRUTH =
      new StructType()
          .add(POSITION, DataTypes.LongType, false)
          .add(NEIGHBOURS, DataTypes.createArrayType(DataTypes.LongType, false), false);

  /** The first column of a table of neighbours may say whose neighbours they are. */
  private static final Set<String> QUERY_NAMES = Set.of("", "id", "query", "position");

  /**
   * The key, in the metadata of each plain column that a reader gives, of its file's decimal mark.
   */
  private static final String MARK = "auxin.decimal";

  /** It keeps a table's own columns apart from the readers', whatever their names. */
  private static final String EXTRA = "auxin:";

  private Columns() {}

  /** The name under which a reader gives an {@code ExtraColumn}. */
  public static String extra(String column) {
    return EXTRA + column;
  }

  /** The user's name of a column. */
  public static String ownName(String column) {
    return column.startsWith(EXTRA) ? column.substring(EXTRA.length()) : column;
  }

  /** The name that a column of the user's has in a schema, whether or not a reader made that. */
  public static String holding(StructType schema, String column) {
    return schema.getFieldIndex(extra(column)).isDefined() ? extra(column) : column;
  }

  public static Metadata marked(DecimalMark mark) {
    return new MetadataBuilder().putString(MARK, mark.name()).build();
  }

  /** The decimal mark of a plain column, if Auxin read it from a file. */
  public static Optional<DecimalMark> markOf(StructField field) {
    return field.metadata().contains(MARK)
        ? Optional.of(DecimalMark.valueOf(field.metadata().getString(MARK)))
        : Optional.empty();
  }

  public static StructType schema(
      boolean textIds, DataType features, InputSpec spec, boolean labelled, ReadOptions options) {
    StructType schema =
        new StructType()
            .add(POSITION, DataTypes.LongType, false, RowBlocks.POSITION_MARK)
            .add(ID, textIds ? DataTypes.StringType : DataTypes.LongType, false)
            .add(FEATURES, features, false, FeatureColumn.metadataOf(spec));
    DataType label = options.hasNumericLabel() ? DataTypes.DoubleType : DataTypes.StringType;
    return labelled ? schema.add(LABEL, label, true) : schema;
  }

  public static Row row(
      long position, Object id, Object features, boolean labelled, @Nullable Object label) {
    return labelled
        ? RowFactory.create(position, id, features, label)
        : RowFactory.create(position, id, features);
  }

  /** Whether a column of a table of neighbours names the query instead. */
  public static boolean namesQuery(String column) {
    return QUERY_NAMES.contains(column.toLowerCase(Locale.ROOT));
  }
}
