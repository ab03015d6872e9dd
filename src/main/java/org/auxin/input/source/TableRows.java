package org.auxin.input.source;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.files.Notes;
import org.auxin.math.DoubleVectors;
import org.auxin.table.encode.ExtraColumn;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableEncoder;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/**
 * The last step of every reader whose ids and labels come in fields: it checks a table by its
 * statistics, and turns its rows into the readers' columns.
 */
public record TableRows(
    SparkSession spark,
    String name,
    ColumnChoice choice,
    TableStatistics statistics,
    ReadOptions options) {
  /**
   * A row as it was read.
   *
   * @param vector its features if they come as one vector, unless the row is to be dropped
   */
  public record Entry(long position, Cells cells, @Nullable Object vector) {}

  /** The type of a table's features. */
  public static DataType featureType(InputSpec spec) {
    return spec.hasHashedColumns() ? SQLDataTypes.VectorType() : Columns.FLOATS;
  }

  /** A row's features in that type, or null if it is dropped. */
  public static @Nullable Object features(Featurizer featurizer, Cells cells) {
    org.auxin.math.Row features = featurizer.apply(cells);
    if (features instanceof org.auxin.math.Row.Sparse row) {
      return Vectors.sparse(row.width(), row.columns(), DoubleVectors.widened(row.values()));
    }
    return features instanceof org.auxin.math.Row.Floats row ? row.values() : null;
  }

  /** The encoder of a table whose features are its columns. It may have to read the rows again. */
  public TableEncoder encoder(Supplier<JavaRDD<Cells>> rows) {
    return new TableEncoder(choice, statistics, name, StatisticsJobs.recount(rows));
  }

  /** The spec of such a table. */
  public InputSpec spec(TableEncoder encoder) {
    TableLayout table = Objects.requireNonNull(encoder.layout());
    options.requireWidth(name, options.spec().table().orElse(table).width());
    return InputSpec.of(table).withBinary(options.binary());
  }

  /** The rows of a table whose features are its columns. */
  public Dataset<Row> ofColumns(JavaRDD<Entry> rows) {
    TableEncoder encoder = encoder(() -> rows.map(Entry::cells));
    InputSpec spec = spec(encoder);
    boolean labelled = choice.isLabelled();
    Object blank =
        !options.keepsBlanks() ? null : spec.hasHashedColumns() ? Vectors.zeros(0) : new float[0];
    return frame(
        rows.map(
            entry ->
                row(
                    encoder,
                    labelled,
                    entry,
                    blank != null && entry.cells.isBlank()
                        ? blank
                        : features(encoder.features(), entry.cells))),
        encoder,
        labelled,
        featureType(spec),
        spec);
  }

  /** The rows of a table whose features are one column of vectors of this type. */
  public Dataset<Row> ofVectors(
      JavaRDD<Entry> rows, String column, DataType type, InputSpec spec, boolean labelled) {
    TableEncoder encoder = new TableEncoder(choice, statistics, name);
    encoder.description().addVectors(column, spec.width());
    return frame(
        rows.map(entry -> row(encoder, labelled, entry, entry.vector)),
        encoder,
        labelled,
        type,
        spec);
  }

  /** Training keeps what was understood in the spec; for any other use, the warnings are said. */
  private Dataset<Row> frame(
      JavaRDD<Row> rows,
      TableEncoder encoder,
      boolean labelled,
      DataType features,
      InputSpec spec) {
    InputSpec complete = spec.withNumericClasses(encoder.classes().numeric());
    if (options.tableRequest().describes()) {
      complete = complete.withDescription(encoder.description());
    } else {
      encoder.description().warnings().forEach(warning -> Notes.say("Warning: " + warning));
    }
    StructType schema = Columns.schema(encoder.hasTextIds(), features, complete, labelled, options);
    if (encoder.hasWeights()) {
      schema = schema.add(Columns.WEIGHT, DataTypes.DoubleType, false);
    }
    if (encoder.hasSites()) {
      schema = schema.add(Columns.SITE, DataTypes.StringType, false);
    }
    for (ExtraColumn extra : encoder.extras()) {
      boolean number = extra.role() == ExtraColumn.Role.LABEL && options.hasNumericLabel();
      schema =
          schema.add(
              Columns.extra(extra.name()),
              number ? DataTypes.DoubleType : DataTypes.StringType,
              false);
    }
    return spark.createDataFrame(rows.filter(Objects::nonNull), schema);
  }

  /** Null if the row is dropped for want of its features or its label. */
  private static @Nullable Row row(
      TableEncoder encoder, boolean labelled, Entry entry, @Nullable Object features) {
    Cells cells = entry.cells;
    if (features == null || encoder.lacksLabel(cells)) {
      return null;
    }
    Object id = encoder.id(cells, entry.position);
    if (!encoder.hasWeights() && !encoder.hasSites() && encoder.extras().isEmpty()) {
      return Columns.row(entry.position, id, features, labelled, encoder.label(cells));
    }

    List<@Nullable Object> values = new ArrayList<>(List.of(entry.position, id, features));
    if (labelled) {
      values.add(encoder.label(cells));
    }
    if (encoder.hasWeights()) {
      values.add(encoder.weight(cells));
    }
    if (encoder.hasSites()) {
      values.add(encoder.site(cells));
    }
    IntStream.range(0, encoder.extras().size())
        .forEach(place -> values.add(encoder.extra(cells, place)));
    return RowFactory.create(values.toArray());
  }
}
