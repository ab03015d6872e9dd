package org.auxin.input.graph;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeSplit;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.source.Columns;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * A node-property data set of the Open Graph Benchmark, as it is downloaded. Its folder {@code raw}
 * has {@code edge.csv}, {@code node-feat.csv} and {@code node-label.csv}, with no headers and a
 * node to a line. Beside it, {@code split/NAME} lists the nodes of each split.
 *
 * @param splits the file of each split's nodes
 */
record OgbFolder(
    SparkSession spark,
    GraphReading reading,
    String edges,
    Optional<String> features,
    String labels,
    Map<NodeSplit, String> splits) {

  GraphTables read() throws IOException {
    Delimited labelTable = cells(labels);
    if (labelTable.width() != 1) {
      throw UserException.of(
          "%s has %d labels for each node, but a model predicts one. Keep one column.",
          labels, labelTable.width());
    }
    Dataset<Row> nodes =
        numbered(
            labelTable,
            (cells, mark, lines) -> RowFactory.create(IdTables.label(cells[0], mark)),
            Columns.LABEL,
            DataTypes.StringType);
    if (features.isPresent() && reading.wantsFeatures()) {
      Dataset<Row> rows =
          numbered(
              cells(features.get()),
              (cells, mark, lines) ->
                  RowFactory.create(Linqs.features(cells, 0, cells.length, mark, lines)),
              Columns.FEATURES,
              SQLDataTypes.VectorType());
      if (rows.count() != nodes.count()) {
        throw UserException.of(
            "%s and %s differ in length. Give each node a line in both, with nan for no label.",
            features.get(), labels);
      }
      nodes = GraphFolder.leftJoin(rows, nodes);
    }
    if (!splits.isEmpty()) {
      nodes = GraphFolder.joined(nodes, GraphTables.SPLIT, splitEntries(), false);
    }
    return new GraphTables(nodes, new EdgeFile(spark, edges, reading).read(false));
  }

  private JavaPairRDD<@Nullable Object, String> splitEntries() throws IOException {
    JavaRDD<Tuple2<@Nullable Object, String>> all =
        JavaSparkContext.fromSparkContext(spark.sparkContext()).emptyRDD();
    for (Map.Entry<NodeSplit, String> split : splits.entrySet()) {
      String word = split.getKey().word();
      Delimited.Step<Tuple2<@Nullable Object, String>> entry =
          (cells, mark, lines) -> new Tuple2<>(IdTables.id(cells[0], mark, lines, false), word);
      all = all.union(cells(split.getValue()).checkedRows(entry));
    }
    return JavaPairRDD.fromJavaRDD(all);
  }

  /** One column made of each line, with the line's position as its id. */
  private Dataset<Row> numbered(
      Delimited table, Delimited.Step<Row> step, String name, DataType type) {

    return spark.createDataFrame(
        table
            .checkedRows(step)
            .zipWithIndex()
            .map(row -> RowFactory.create(row._2(), row._1().get(0))),
        new StructType().add(Columns.ID, DataTypes.LongType).add(name, type));
  }

  private Delimited cells(String file) throws IOException {
    return Delimited.headerless(spark, file, reading.nodes());
  }
}
