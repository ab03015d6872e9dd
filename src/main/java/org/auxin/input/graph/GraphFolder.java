package org.auxin.input.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeSplit;
import org.auxin.input.Inputs;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.infer.NoFeaturesException;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * A folder with a table of nodes in any format of {@link Inputs}, their edges, and perhaps a split.
 */
record GraphFolder(SparkSession spark, GraphReading request) {
  GraphTables read(String nodeFile, String edgeFile, Optional<String> splitFile)
      throws IOException {
    // Columns of a node table that describe the node are no features.
    Map<String, String> inNodes = new TreeMap<>();
    List<String> columns = namedColumns(nodeFile);
    Optional<String> id = IdColumn.find(nodeFile, columns, request);
    String idColumn = id.orElse(Columns.ID);
    ReadOptions reading = request.nodes().id(id.orElse(null));
    boolean rereadable = isParquet(nodeFile) || Delimited.isAt(spark, nodeFile, reading);
    for (Map.Entry<String, String> extra : extras().entrySet()) {
      if (rereadable && IdTables.find(columns, List.of(extra.getValue())) >= 0) {
        reading = reading.ignoring(extra.getValue());
        inNodes.put(extra.getKey(), extra.getValue());
      }
    }
    if (!inNodes.isEmpty() && reading.idColumn().isEmpty()) {
      throw UserException.of(
          "%s has the column %s but no ids. Add a column named id, or name one with --id.",
          nodeFile, inNodes.values().iterator().next());
    }
    Dataset<Row> nodes = nodes(nodeFile, reading, columns);
    boolean textIds = nodes.schema().apply(Columns.ID).dataType().equals(DataTypes.StringType);
    Dataset<Row> edges = new EdgeFile(spark, edgeFile, request).read(textIds);
    if (!Arrays.asList(nodes.columns()).contains(Columns.FEATURES)) {
      nodes = BareNodes.completed(nodes, edges);
    }
    if (splitFile.isPresent()) {
      nodes = withSplitFile(nodes, splitFile.get(), idColumn, textIds);
    }
    for (Map.Entry<String, String> extra : inNodes.entrySet()) {
      if (!Arrays.asList(nodes.columns()).contains(extra.getKey())) {
        nodes =
            isParquet(nodeFile)
                ? joined(
                    nodes,
                    extra.getKey(),
                    parquetEntries(nodeFile, idColumn, extra, textIds),
                    textIds)
                : with(
                    nodes, extra.getKey(), columns(nodeFile, idColumn, extra.getValue()), textIds);
      }
    }
    return new GraphTables(nodes, edges);
  }

  private Dataset<Row> nodes(String file, ReadOptions reading, List<String> columns)
      throws IOException {
    if (!request.wantsFeatures()) {
      return BareNodes.read(spark, file, reading, columns);
    }
    try {
      return Inputs.read(spark, file, reading).drop(Columns.POSITION);
    } catch (NoFeaturesException none) {
      if (reading.idColumn().isEmpty()) {
        throw none;
      }
      return BareNodes.read(spark, file, reading, columns);
    }
  }

  /** The columns of a node file; none for formats that name none. */
  private List<String> namedColumns(String file) throws IOException {
    if (Delimited.isAt(spark, file, request.nodes())) {
      return header(file, request.nodes().idColumn().orElse(Columns.ID), true).header();
    }
    if (isParquet(file)) {
      return List.of(spark.read().parquet(file).columns());
    }
    return file.matches("(?i).*\\.(jsonl?|ndjson|orc|avro)(\\.\\w+)?")
        ? Inputs.columnNames(spark, file, request.nodes())
        : List.of();
  }

  private JavaPairRDD<@Nullable Object, String> parquetEntries(
      String file, String idColumn, Map.Entry<String, String> extra, boolean textIds) {
    boolean isSplit = extra.getKey().equals(GraphTables.SPLIT);
    return spark
        .read()
        .parquet(file)
        .select(
            FeatureColumn.named(idColumn).cast(GraphTables.idType(textIds)),
            FeatureColumn.named(extra.getValue()).cast(DataTypes.StringType))
        .javaRDD()
        .filter(row -> !row.anyNull())
        .mapToPair(
            row -> {
              String value = row.getString(1);
              if (isSplit && NodeSplit.of(value).isEmpty()) {
                throw UserException.of(
                    "%s, node %.80s: %s", file, row.get(0), NodeSplit.complaint(value));
              }
              return new Tuple2<>(
                  row.get(0), isSplit ? NodeSplit.of(value).orElseThrow().word() : value);
            });
  }

  static boolean isParquet(String file) {
    return file.toLowerCase(Locale.ROOT).endsWith(".parquet");
  }

  /** The further columns of the result, and their names in the files. */
  private Map<String, String> extras() {
    Map<String, String> extras = new TreeMap<>(Map.of(GraphTables.SPLIT, GraphTables.SPLIT));
    String community = request.community();
    if (community != null) {
      extras.put(GraphTables.COMMUNITY, community);
    }
    return extras;
  }

  private Dataset<Row> withSplitFile(
      Dataset<Row> nodes, String file, String idColumn, boolean textIds) throws IOException {
    Delimited table = header(file, idColumn, false);
    String community = request.community();
    boolean hasCommunity = community != null && table.column(community).isPresent();
    Dataset<Row> longer = nodes;
    if (community != null && hasCommunity) {
      longer = with(longer, GraphTables.COMMUNITY, columns(file, idColumn, community), textIds);
    }
    return hasCommunity && table.column(GraphTables.SPLIT).isEmpty()
        ? longer
        : with(longer, GraphTables.SPLIT, columns(file, idColumn, GraphTables.SPLIT), textIds);
  }

  private Delimited header(String file, String idColumn, boolean anyNames) throws IOException {
    return new Delimited(
        spark, file, request.nodes(), known(idColumn), anyNames, (name, csv) -> new int[0]);
  }

  private Set<String> known(String idColumn) {
    return Stream.concat(
            Stream.of(Columns.ID, "node_id", Columns.LABEL, idColumn), extras().values().stream())
        .map(name -> name.toLowerCase(Locale.ROOT))
        .collect(Collectors.toSet());
  }

  /** A file's ids and one more column. Of two columns, either name may be missing. */
  private Delimited columns(String file, String idColumn, String column) throws IOException {
    return new Delimited(
        spark,
        file,
        request.nodes(),
        known(idColumn),
        true,
        (name, csv) -> {
          int id = IdTables.find(csv, List.of(idColumn, Columns.ID));
          int value = IdTables.find(csv, List.of(column));
          if (csv.columns().size() == 2) {
            id = id >= 0 ? id : value == 0 ? 1 : 0;
            value = 1 - id;
          }
          if (id < 0 || value < 0) {
            throw UserException.of(
                "%s needs the columns %s and %s. Give it that header.", name, idColumn, column);
          }
          return new int[] {id, value};
        });
  }

  /** Adds a column to the nodes by their ids. Nodes that the table does not list get null. */
  private Dataset<Row> with(Dataset<Row> nodes, String column, Delimited table, boolean textIds) {
    boolean isSplit = column.equals(GraphTables.SPLIT);
    Delimited.Step<Tuple2<@Nullable Object, String>> entry =
        (cells, mark, lines) ->
            new Tuple2<>(
                IdTables.id(cells[0], mark, lines, textIds),
                isSplit
                    ? NodeSplit.of(cells[1])
                        .orElseThrow(() -> lines.refuse("%s", NodeSplit.complaint(cells[1])))
                        .word()
                    : cells[1]);

    return joined(nodes, column, JavaPairRDD.fromJavaRDD(table.checkedRows(entry)), textIds);
  }

  /** Adds a column from pairs of id and value. */
  static Dataset<Row> joined(
      Dataset<Row> nodes,
      String column,
      JavaPairRDD<@Nullable Object, String> entries,
      boolean textIds) {
    JavaRDD<Row> rows =
        entries
            .filter(pair -> pair._1() != null && !pair._2().isEmpty())
            .groupByKey()
            .map(listed -> RowFactory.create(listed._1(), only(listed, column)));
    // A conflict is found here, as the user's mistake, and not inside the join's own thread.
    rows.count();
    StructType schema =
        new StructType()
            .add(Columns.ID, GraphTables.idType(textIds))
            .add(column, DataTypes.StringType);
    return leftJoin(nodes, nodes.sparkSession().createDataFrame(rows, schema));
  }

  /** Both sides have a row for each node, so neither may be broadcast. */
  static Dataset<Row> leftJoin(Dataset<Row> nodes, Dataset<Row> more) {
    return nodes.join(more.hint("merge"), new String[] {Columns.ID}, "left");
  }

  private static String only(Tuple2<?, Iterable<String>> listed, String column) {
    Set<String> values = new TreeSet<>();
    listed._2().forEach(values::add);
    if (values.size() > 1) {
      throw UserException.of(
          "Node %.80s is listed with more than one %s: %.80s. Keep one.",
          listed._1(), column, String.join(", ", values));
    }
    return values.iterator().next();
  }
}
