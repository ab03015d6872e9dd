package org.auxin.input.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.graph.Keys;
import org.auxin.spark.rows.FeatureColumn;

/** Reads nodes that have no features: only ids, and perhaps labels. */
final class BareNodes {
  private BareNodes() {}

  /** The columns id and, if it is wanted and there, label. */
  static Dataset<Row> read(
      SparkSession spark, String file, ReadOptions options, List<String> columns)
      throws IOException {
    String id =
        options
            .idColumn()
            .orElseThrow(
                () ->
                    UserException.of(
                        "%s has neither features nor ids. Add a column named id, or name one with --id.",
                        file));
    int label =
        options.labelUse() == ReadOptions.LabelUse.NONE
            ? -1
            : IdTables.find(columns, List.of(options.labelColumn().orElse(Columns.LABEL)));
    if (IdTables.find(columns, List.of(id)) < 0) {
      throw UserException.of(
          "%s has no column named %s. Give nodes without features as CSV or Parquet, with a header.",
          file, id);
    }
    List<String> wanted = label < 0 ? List.of(id) : List.of(id, columns.get(label));
    Dataset<Row> nodes =
        GraphFolder.isParquet(file)
            ? parquet(spark.read().parquet(file), wanted)
            : text(spark, file, options, wanted);
    return label < 0 ? nodes.drop(Columns.LABEL) : nodes;
  }

  /** Adds the nodes that only the edges name, since they lack nothing that the others have. */
  static Dataset<Row> completed(Dataset<Row> nodes, Dataset<Row> edges) {
    Dataset<Row> ends =
        edges
            .select(Keys.text(edges.schema(), GraphTables.SRC))
            .union(edges.select(Keys.text(edges.schema(), GraphTables.DST)))
            .toDF(Columns.ID);
    boolean textIds = nodes.schema().apply(Columns.ID).dataType().equals(DataTypes.StringType);
    Dataset<Row> ids = textIds ? ends : ends.selectExpr("try_cast(id as long) as id");
    return nodes.join(ids.na().drop().distinct(), new String[] {Columns.ID}, "full");
  }

  private static Dataset<Row> parquet(Dataset<Row> table, List<String> wanted) {
    List<String> columns = List.of(table.columns());
    String id = columns.get(IdTables.find(columns, wanted.subList(0, 1)));
    boolean whole =
        Set.of(DataTypes.LongType, DataTypes.IntegerType)
            .contains(table.schema().apply(id).dataType());
    String label = wanted.size() > 1 ? wanted.get(1) : id;
    Column labels =
        table.schema().apply(label).dataType().equals(DataTypes.BooleanType)
            ? FeatureColumn.named(label).cast(DataTypes.StringType)
            : Keys.text(table.schema(), label);
    return table.select(
        (whole ? FeatureColumn.named(id).cast(DataTypes.LongType) : Keys.text(table.schema(), id))
            .as(Columns.ID),
        functions.when(labels.notEqual("NaN"), labels).as(Columns.LABEL));
  }

  private static Dataset<Row> text(
      SparkSession spark, String file, ReadOptions options, List<String> wanted)
      throws IOException {
    Delimited table =
        new Delimited(
            spark,
            file,
            options,
            wanted.stream().map(name -> name.toLowerCase(Locale.ROOT)).collect(Collectors.toSet()),
            true,
            (name, csv) -> {
              int[] places =
                  wanted.stream().mapToInt(c -> IdTables.find(csv, List.of(c))).toArray();
              if (Arrays.stream(places).anyMatch(place -> place < 0)) {
                throw UserException.of(
                    "%s needs the columns %s. Give it that header.",
                    name, String.join(" and ", wanted));
              }
              return places;
            });
    boolean textIds =
        !table.checkAll(
            (cells, mark, lines) ->
                IdTables.id(cells[0], mark, lines, true) != null && IdTables.isWhole(cells[0]));
    return spark.createDataFrame(
        table.rows(
            (cells, mark, lines) ->
                RowFactory.create(
                    IdTables.id(cells[0], mark, lines, textIds),
                    cells.length > 1 ? IdTables.label(cells[1], mark) : null)),
        new StructType()
            .add(Columns.ID, GraphTables.idType(textIds))
            .add(Columns.LABEL, DataTypes.StringType));
  }
}
