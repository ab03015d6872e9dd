package org.auxin.input.source;

import java.io.Serializable;
import java.util.Objects;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.files.Notes;
import org.auxin.math.Matrix;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.infer.TableEncoder;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/** Makes the result rows of the formats whose ids and labels come in cells. */
public final class TableRows implements Serializable {
  private static final long serialVersionUID = 1L;

  private final TableEncoder encoder;
  private final boolean labelled;

  public TableRows(TableEncoder encoder, boolean labelled) {
    this.encoder = encoder;
    this.labelled = labelled;
  }

  /** The type of the features of a table, or of vectors in cells. */
  public static DataType featureType(InputSpec spec) {
    return spec.hasHashedColumns() ? SQLDataTypes.VectorType() : Columns.FLOATS;
  }

  /** A row's features in that type, or null if it is dropped. */
  public static @Nullable Object features(Featurizer featurizer, Cells cells) {
    org.auxin.math.Row features = featurizer.apply(cells);
    if (features instanceof org.auxin.math.Row.Sparse row) {
      return Vectors.sparse(
          row.width(),
          row.columns(),
          new Matrix(row.values(), 0, 1, row.values().length).toDoubles());
    }
    return features instanceof org.auxin.math.Row.Floats row ? row.values() : null;
  }

  /** The spec of a table whose features are its columns. */
  public InputSpec tableSpec(String file, ReadOptions options) {
    TableLayout table = Objects.requireNonNull(encoder.layout());
    options.requireWidth(file, table.width());
    return InputSpec.of(table).withBinary(options.binary());
  }

  /** The spec of a file whose features are one vector in each row. */
  public InputSpec vectorSpec(String column, int width) {
    encoder.description().addVectors(column, width);
    return new InputSpec(width);
  }

  /** Training keeps what was understood in the spec; for any other use, the warnings are said. */
  public StructType schema(DataType features, InputSpec spec, ReadOptions options) {
    InputSpec complete = spec.withNumericClasses(encoder.classes().numeric());
    if (options.tableRequest().learns()) {
      complete = complete.withDescription(encoder.description());
    } else {
      encoder.description().warnings().forEach(warning -> Notes.say("Warning: " + warning));
    }
    StructType schema = Columns.schema(encoder.hasTextIds(), features, complete, labelled, options);
    return encoder.hasWeights() ? schema.add(Columns.WEIGHT, DataTypes.DoubleType, false) : schema;
  }

  /** Null if the row is dropped for want of its features or its label. */
  public @Nullable Row row(long position, Cells cells, @Nullable Object features) {
    if (features == null || encoder.lacksLabel(cells)) {
      return null;
    }
    Object id = encoder.id(cells, position);
    // Only training reads weights, and its rows are labelled.
    return encoder.hasWeights()
        ? RowFactory.create(position, id, features, encoder.label(cells), encoder.weight(cells))
        : Columns.row(position, id, features, labelled, encoder.label(cells));
  }
}
