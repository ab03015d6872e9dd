package org.auxin.input.graph;

import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.graph.data.EdgeShard;
import org.auxin.input.array.ArrayReader;
import org.auxin.input.files.InputFile;
import org.auxin.input.files.Limits;
import org.auxin.input.files.Notes;
import org.auxin.input.source.Columns;
import org.auxin.math.DoubleVectors;
import org.auxin.math.SparseMatrix;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.storage.PackedConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * The npz layout of gnn-benchmark (Shchur et al.). An archive cannot be split, so one task reads
 * the nodes and one the edges. A node's id is its entry in {@code node_names}, or else its
 * position.
 */
record NpzGraph(String path, PackedConfiguration configuration) implements Serializable {

  static GraphTables read(SparkSession spark, String path, GraphReading reading) {
    NpzGraph file =
        new NpzGraph(path, new PackedConfiguration(spark.sessionState().newHadoopConf()));
    Blocks<Integer> task = Blocks.numbers(spark.sparkContext(), 1);
    Contents found = task.map(unused -> file.contents()).collect().get(0);
    StructType nodeSchema = GraphTables.nodeSchema(found.textIds);
    StructType edgeSchema = GraphTables.edgeSchema(found.textIds);
    Dataset<Row> nodes;
    Dataset<Row> edges;
    if (found.plainArrays) {
      nodes =
          spark.createDataFrame(
              task.rows(unused -> NpzArrays.nodes(file.open())),
              nodeSchema.add(GraphTables.SPLIT, DataTypes.StringType));
      edges = spark.createDataFrame(task.rows(unused -> NpzArrays.edges(file.open())), edgeSchema);
    } else {
      nodes = spark.createDataFrame(task.rows(unused -> file.nodes()), nodeSchema);
      edges =
          spark.createDataFrame(
              task.rows(unused -> file.edges()),
              edgeSchema.add(GraphTables.WEIGHT, DataTypes.FloatType));
    }
    if (found.split) {
      Notes.say("Using the first split of " + path + ".");
    }
    nodes = found.split ? nodes : nodes.drop(GraphTables.SPLIT);
    return new GraphTables(
        found.labels ? nodes : nodes.drop(Columns.LABEL),
        found.weights && !reading.ignoresWeights() ? edges : edges.drop(GraphTables.WEIGHT));
  }

  /**
   * An archive's contents; {@code plainArrays} says that its layout is that of {@link NpzArrays}.
   */
  private record Contents(
      boolean plainArrays, boolean textIds, boolean labels, boolean split, boolean weights)
      implements Serializable {}

  private Contents contents() throws IOException {
    Npz archive = open();
    if (archive.has(NpzArrays.EDGES) && !archive.has("adj_shape")) {
      return new Contents(
          true, false, archive.has("node_labels"), NpzArrays.hasSplit(archive), false);
    }
    boolean textIds = ids(archive, count(archive)).apply(0) instanceof String;
    boolean weights = false;
    try (ArrayReader reader = archive.reader("adj_data")) {
      while (!weights && reader.advance()) {
        float weight = reader.floats()[0];
        weights = weight != 0 && weight != 1;
      }
    }
    return new Contents(false, textIds, archive.has("labels"), false, weights);
  }

  private Iterator<Row> nodes() throws IOException {
    Npz archive = open();
    int count = count(archive);
    IntFunction<Vector> features = features(archive, count);
    IntFunction<Object> ids = ids(archive, count);
    List<String> labels = archive.has("labels") ? perNode(archive, "labels", count) : List.of();
    List<String> classes = archive.has("class_names") ? archive.texts("class_names") : List.of();
    return IntStream.range(0, count)
        .mapToObj(
            node ->
                RowFactory.create(
                    ids.apply(node),
                    features.apply(node),
                    labels.isEmpty() ? null : label(labels.get(node), classes)))
        .iterator();
  }

  private Iterator<Row> edges() throws IOException {
    Npz archive = open();
    int count = count(archive);
    SparseMatrix links = archive.matrix("adj", count, count);
    IntFunction<Object> ids = ids(archive, count);
    return IntStream.range(0, count)
        .boxed()
        .flatMap(
            node ->
                IntStream.range(links.starts()[node], links.starts()[node + 1])
                    .filter(at -> links.values()[at] != 0)
                    .mapToObj(
                        at ->
                            RowFactory.create(
                                ids.apply(node),
                                ids.apply(links.columns()[at]),
                                links.values()[at])))
        .iterator();
  }

  private static IntFunction<Vector> features(Npz archive, int count) throws IOException {
    if (archive.has("attr_matrix")) {
      List<float[]> rows = archive.rows("attr_matrix");
      if (rows.size() != count) {
        throw archive.damaged("attr_matrix does not have a row for each node");
      }
      return node -> vector(rows.get(node));
    }
    int[] shape = archive.indices("attr_shape", Integer.MAX_VALUE);
    if (shape.length != 2 || shape[1] > Limits.SPARSE_WIDTH) {
      throw archive.damaged("attr_shape is not the shape of a feature matrix");
    }
    SparseMatrix rows = archive.matrix("attr", count, shape[1]);
    return node -> vector(rows, node, shape[1]);
  }

  static Vector vector(float[] row) {
    return Vectors.dense(DoubleVectors.widened(row));
  }

  /** SciPy lets a row's columns come in any order, and adds up repeats. */
  private static Vector vector(SparseMatrix rows, int row, int width) {
    long[] order =
        IntStream.range(rows.starts()[row], rows.starts()[row + 1])
            .mapToLong(at -> EdgeShard.pair(rows.columns()[at], at))
            .sorted()
            .toArray();
    int[] columns = new int[order.length];
    double[] values = new double[order.length];
    int used = 0;
    for (long entry : order) {
      used += used > 0 && columns[used - 1] == entry >> 32 ? 0 : 1;
      columns[used - 1] = (int) (entry >> 32);
      values[used - 1] += rows.values()[(int) entry];
    }
    return Vectors.sparse(width, Arrays.copyOf(columns, used), Arrays.copyOf(values, used));
  }

  /** A negative label marks a node that has none. */
  private static @Nullable String label(String label, List<String> classes) {
    if (label.matches("-\\d+")) {
      return null;
    }
    boolean indexes = label.matches("\\d{1,9}") && Integer.parseInt(label) < classes.size();
    return indexes ? classes.get(Integer.parseInt(label)) : label;
  }

  private static IntFunction<Object> ids(Npz archive, int count) throws IOException {
    if (!archive.has("node_names")) {
      return node -> (long) node;
    }
    List<String> names = perNode(archive, "node_names", count);
    return names.stream().allMatch(name -> name.matches("0|[1-9]\\d{0,17}"))
        ? node -> Long.valueOf(names.get(node))
        : names::get;
  }

  static List<String> perNode(Npz archive, String key, int count) throws IOException {
    List<String> values = archive.texts(key);
    if (values.size() != count) {
      throw archive.damaged(key + " does not have an entry for each node");
    }
    return values;
  }

  private static int count(Npz archive) throws IOException {
    int[] shape = archive.indices("adj_shape", Integer.MAX_VALUE);
    if (shape.length != 2 || shape[0] != shape[1] || shape[0] == 0) {
      throw archive.damaged("adj_shape is not that of a square matrix");
    }
    return shape[0];
  }

  private Npz open() throws IOException {
    Path file = new Path(path);
    Configuration hadoop = configuration.value();
    return new Npz(
        new InputFile(file.getFileSystem(hadoop).getFileStatus(file), hadoop, null).source(hadoop));
  }
}
