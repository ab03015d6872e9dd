package org.auxin.input.graph;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.delimited.Lines;
import org.auxin.input.files.Notes;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.parse.DecimalMark;

/** Reads a graph's edges, and their weights if they have any. */
record EdgeFile(SparkSession spark, String path, GraphReading reading) {
  private static final List<String> SOURCES =
      List.of("src", "source", "from", "node1", "src_id", "source_id");
  private static final List<String> TARGETS =
      List.of("dst", "target", "to", "node2", "dst_id", "target_id");
  private static final List<String> WEIGHTS =
      List.of("weight", "weights", "w", "edge_weight", "strength");

  /** The other columns that {@code knn} writes. Neither is a weight. */
  private static final List<String> BESIDE_NEIGHBOURS = List.of("rank", "distance");

  Dataset<Row> read(boolean textIds) throws IOException {
    return GraphFolder.isParquet(path) ? parquet() : text(textIds);
  }

  private Dataset<Row> parquet() {
    Dataset<Row> edges = spark.read().parquet(path);
    List<String> columns = List.of(edges.columns());
    if (namedEnds(columns).isEmpty()) {
      throw UserException.of(
          "%s lacks the column src or dst. Give an edge's ends these names.", path);
    }
    int[] places = places(path, columns, true);
    tellOfOthers(columns, places);
    List<String> names = List.of(GraphTables.SRC, GraphTables.DST, GraphTables.WEIGHT);
    return edges.select(
        IntStream.range(0, places.length)
            .mapToObj(i -> FeatureColumn.named(columns.get(places[i])).as(names.get(i)))
            .toArray(Column[]::new));
  }

  private Dataset<Row> text(boolean textIds) throws IOException {
    Set<String> names =
        Stream.of(SOURCES, TARGETS, List.of(Edges.QUERY))
            .flatMap(List::stream)
            .collect(Collectors.toSet());
    List<int[]> chosen = new ArrayList<>();
    // Among text ids, only a known name tells a header from the first edge.
    Delimited table =
        new Delimited(
            spark,
            path,
            reading.nodes(),
            names,
            !textIds,
            (file, csv) -> {
              chosen.add(places(file, csv.columns(), csv.hasHeader()));
              return chosen.get(chosen.size() - 1);
            });
    boolean guessed = table.header().isEmpty() && reading.edgeWeight() == null;
    boolean offered = chosen.stream().anyMatch(places -> places.length > 2);
    boolean sound =
        table.checkAll(
            (cells, mark, lines) ->
                edge(cells, mark, lines, textIds, !guessed) != null && weight(cells, mark) >= 0);
    boolean weighted = offered && sound;
    if (offered && guessed) {
      Notes.say(
          sound
              ? "Taking the third column of "
                  + path
                  + " for weights; --edge-weight none ignores it."
              : "Warning: the third column of "
                  + path
                  + " is ignored, as not all its cells are numbers of 0 or more.");
    }
    tellOfOthers(table.header(), chosen.get(0));
    StructType schema = GraphTables.edgeSchema(textIds);
    return spark.createDataFrame(
        table.rows((cells, mark, lines) -> edge(cells, mark, lines, textIds, weighted)),
        weighted ? schema.add(GraphTables.WEIGHT, DataTypes.FloatType) : schema);
  }

  private void tellOfOthers(List<String> columns, int[] places) {
    if (columns.size() > 2 && namedEnds(columns).isEmpty()) {
      Notes.say(
          String.format(
              "Taking the columns '%.40s' and '%.40s' of %s for the edges' ends. If others hold them, name those src and dst.",
              columns.get(places[0]), columns.get(places[1]), path));
    }
    boolean neighbours = !columns.isEmpty() && columns.get(places[0]).equalsIgnoreCase(Edges.QUERY);
    List<String> others =
        IntStream.range(0, columns.size())
            .filter(i -> Arrays.stream(places).noneMatch(place -> place == i))
            .mapToObj(columns::get)
            .filter(name -> !name.isEmpty() && !(neighbours && BESIDE_NEIGHBOURS.contains(name)))
            .toList();
    if (places.length == 2 && !others.isEmpty() && !reading.ignoresWeights()) {
      Notes.say(
          String.format(
              "Warning: ignoring %.200s in %s. If one holds weights, name it with --edge-weight.",
              String.join(", ", others), path));
    }
  }

  private static Row edge(
      String[] cells, DecimalMark mark, Lines lines, boolean textIds, boolean weighted) {
    Object from = IdTables.id(cells[0], mark, lines, textIds);
    Object to = IdTables.id(cells[1], mark, lines, textIds);
    if (!weighted) {
      return RowFactory.create(from, to);
    }
    float weight = weight(cells, mark);
    if (weight < 0) {
      throw lines.refuse(
          "the weight '%.40s' is not a number of 0 or more. Mend it, or use --edge-weight none.",
          cells[2]);
    }
    return RowFactory.create(from, to, weight);
  }

  /** 1 if the file has no weights, and negative if the cell holds none. */
  private static float weight(String[] cells, DecimalMark mark) {
    float weight = cells.length > 2 ? (float) mark.parse(cells[2]) : 1;
    return Float.isFinite(weight) ? weight : -1;
  }

  /** The columns whose names make them the ends: as in a list of edges, or as knn writes them. */
  private static Optional<int[]> namedEnds(List<String> header) {
    return ends(header, SOURCES, TARGETS)
        .or(() -> ends(header, List.of(Edges.QUERY), List.of(Edges.NEIGHBOUR)));
  }

  private static Optional<int[]> ends(List<String> header, List<String> from, List<String> to) {
    int[] places = {IdTables.find(header, from), IdTables.find(header, to)};
    return places[0] < 0 || places[1] < 0 ? Optional.empty() : Optional.of(places);
  }

  /** The columns named as ends, or else the first two; and then any column of weights. */
  private int[] places(String file, List<String> columns, boolean named) {
    // pandas writes its index as an unnamed first column.
    int first = columns.get(0).isEmpty() ? 1 : 0;
    int[] ends = namedEnds(named ? columns : List.of()).orElse(new int[] {first, first + 1});
    int from = ends[0];
    int to = ends[1];

    if (to >= columns.size()) {
      throw UserException.of(
          "%s has one column. Write each edge as two ids, under the header src,dst.", file);
    }
    String wanted = reading.edgeWeight();
    int weight = IdTables.find(columns, wanted == null ? WEIGHTS : List.of(wanted));
    if (wanted == null && !named) {
      weight = columns.size() == 3 ? 2 : -1;
    }
    if (wanted != null && weight < 0 && !reading.ignoresWeights()) {
      throw UserException.of(
          "%s has no column named %s. Give --edge-weight one of %.200s.",
          file, wanted, String.join(", ", columns));
    }
    return weight < 0 || weight == from || weight == to || reading.ignoresWeights()
        ? new int[] {from, to}
        : new int[] {from, to, weight};
  }
}
