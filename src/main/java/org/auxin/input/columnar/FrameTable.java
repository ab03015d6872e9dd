package org.auxin.input.columnar;

import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Audience;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.StatisticsJobs;
import org.auxin.input.source.TableRows;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableEncoder;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/** Makes feature vectors of a DataFrame's plain columns, by the same rules as for a file. */
public final class FrameTable {
  static final String NAME = "The DataFrame";

  /** The result of a survey: the spec that a model of the rows should have, and their classes. */
  public record Learnt(InputSpec spec, TableEncoder encoder) {
    /**
     * A column of text labels with each class in one spelling, and null for a gap, as in a file.
     */
    public Column classes(Column labels) {
      TableEncoder found = encoder;
      UDF1<@Nullable String, @Nullable String> spelt =
          label -> label == null ? null : found.className(label);
      return functions.udf(spelt, DataTypes.StringType).apply(labels);
    }
  }

  private FrameTable() {}

  /** StatisticsJobs these columns of the rows, in one job. */
  public static Learnt learn(Dataset<?> all, List<String> names, ReadOptions options) {
    Dataset<?> data = all.select(names.stream().map(FeatureColumn::named).toArray(Column[]::new));
    List<TypedColumn> columns = TypedColumn.allOf(data.schema(), options);
    ColumnChoice choice = ColumnChoice.of(options.tableRequest(), List.of(header(columns)));
    TypedCells cells =
        new TypedCells(
            columns,
            choice.locate(header(columns)),
            choice,
            options,
            column -> firstLength(data, column));
    JavaRDD<InternalRow> rows = RowBlocks.internalRows(data, cells.columns());
    TableStatistics.Form form = new TableStatistics.Form(choice);
    Blocks<TableStatistics> surveys =
        Blocks.of(
            rows,
            partition -> {
              TableStatistics survey = form.blank();
              partition.forEachRemaining(
                  row -> survey.add(cells.read(row, 0, NAME, survey.rows() + 1)));
              return List.of(survey).iterator();
            });
    TableStatistics whole = form.blank();
    StatisticsJobs.pooled(surveys, (from, to) -> to.takeBulk(from))
        .forEach(part -> whole.merge(part, whole.rows()));
    if (whole.rows() == 0) {
      throw new UserException("The DataFrame has no rows. Check the input.");
    }
    TableRows table = new TableRows(data.sparkSession(), NAME, choice, whole, options);
    TableEncoder encoder = table.encoder(() -> rows.map(row -> cells.read(row, 0, NAME, 0)));
    return new Learnt(table.spec(encoder).withDescription(encoder.description()), encoder);
  }

  /** Whether a schema has all the columns that this table's features come from. */
  public static boolean fits(StructType schema, InputSpec spec) {
    ReadOptions options = ReadOptions.defaults().like(spec);
    return schema.fields().length > 0
        && spec.table().isPresent()
        && header(TypedColumn.allOf(schema, options)).hasAll(spec.columns());
  }

  /**
   * The feature vectors of rows with this schema. A row that is to be dropped gets null.
   *
   * @param audience who will read of a bad cell, which only a later job finds
   */
  public static FeatureSource features(
      StructType schema, InputSpec spec, ReadOptions reading, Audience audience) {
    ReadOptions options = forModel(reading, spec);
    TypedCells cells = cells(schema, choice(schema, options), options);
    Featurizer encoder = spec.table().orElseThrow().featurizer(options.tableRequest());
    UDF1<Row, @Nullable Object> encode =
        struct -> {
          try {
            return TableRows.features(encoder, cells.read(struct, NAME));
          } catch (UserException mistake) {
            throw FlagSpelling.reworded(mistake, audience);
          }
        };
    return new FeatureSource(
        functions.udf(encode, TableRows.featureType(spec)).apply(cells.struct()),
        new FeatureColumn(
            FeatureColumn.unusedName(schema, Columns.FEATURES),
            spec.hasHashedColumns() ? FeatureColumn.Form.VECTOR : FeatureColumn.Form.ARRAY,
            spec),
        true);
  }

  static ReadOptions forModel(ReadOptions reading, InputSpec spec) {
    return reading.labels(ReadOptions.LabelUse.NONE).like(spec);
  }

  static ColumnChoice choice(StructType schema, ReadOptions options) {
    return ColumnChoice.of(
        options.tableRequest(), List.of(header(TypedColumn.allOf(schema, options))));
  }

  /** The cells that a trained model takes. */
  static TypedCells cells(StructType schema, ColumnChoice choice, ReadOptions options) {
    List<TypedColumn> columns = TypedColumn.allOf(schema, options);
    return new TypedCells(columns, choice.locate(header(columns)), choice, options, column -> 0);
  }

  static int firstLength(Dataset<?> data, Column binary) {
    List<Row> first =
        data.select(functions.length(binary).as("bytes")).where("bytes is not null").takeAsList(1);
    return first.isEmpty() ? 0 : first.get(0).getInt(0);
  }

  private static Header header(List<TypedColumn> columns) {
    return new Header(NAME, columns.stream().map(TypedColumn::name).toList(), true);
  }
}
