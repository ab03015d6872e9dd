package org.auxin.bench;

import static org.auxin.bench.Bench.metric;
import static org.auxin.bench.Bench.print;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.SharedData;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.graph.GraphSolver;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.EdgeShard;
import org.auxin.input.ReadOptions;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.math.RandomStreams;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphClassifier;

/**
 * Graph networks on two cores. The arguments name the parts: {@code solvers}, {@code cut} (beside
 * gpmetis), and {@code scale=NODES} (a generated graph with ten edges for each node).
 */
public final class GraphBenchmark {
  private static final List<String> GRAPHS = List.of("cora", "amazon-photo", "amazon-computers");
  private static final int CLASSES = 8;
  private static final int FEATURES = 64;
  private static final int VILLAGE = 1000;

  private GraphBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"solvers", "cut"},
        name -> {
          switch (name.replaceFirst("=.*", "")) {
            case "solvers" -> solvers();
            case "cut" -> cut();
            case "scale" -> scale(Integer.parseInt(name.replaceFirst(".*=", "")));
            default -> throw Bench.unknown(name);
          }
        });
  }

  private static void solvers() {
    for (String name : GRAPHS) {
      GraphTables graph = read(name);
      for (String solver : GraphSolver.CHOICE.names()) {
        describe(
            name + ", " + solver,
            new GraphClassifier()
                .setSolver(solver)
                .setPartitions(1)
                .fit(graph.nodes(), graph.edges()),
            graph.nodes());
      }
    }
  }

  private static void cut() throws IOException, InterruptedException {
    for (String name : GRAPHS) {
      EdgeShard edges = SmallGraph.read(SharedData.path("graphs/" + name)).edges();
      StringBuilder text = new StringBuilder(edges.count() + " " + edges.entries() / 2 + "\n");
      for (int node = 0; node < edges.count(); node++) {
        for (int edge = edges.start(node); edge < edges.start(node + 1); edge++) {
          text.append(edges.neighbour(edge) + 1).append(' ');
        }
        text.append('\n');
      }
      Path file = Files.writeString(TestSpark.buildFolder().resolve(name + ".metis"), text);
      GraphTables graph = read(name);
      for (int parts : new int[] {2, 3, 8, 32}) {
        String report = Shell.of("gpmetis", file, parts).ok();
        double theirs =
            Double.parseDouble(
                Pattern.compile("Edgecut: (\\d+)")
                    .matcher(report)
                    .results()
                    .findFirst()
                    .orElseThrow()
                    .group(1));
        GraphClassificationModel model =
            new GraphClassifier()
                .setPartitions(parts)
                .setRounds(0)
                .fit(graph.nodes(), graph.edges());
        double ours = metric(model, "edgeCut");
        print(
            "%s, %d parts: cut %.0f, METIS %.0f, ratio %.2f, balance %.3f",
            name, parts, ours, theirs, ours / theirs, metric(model, "balance"));
      }
    }
  }

  /** Villages of one class each, which keep four in five of their edges to themselves. */
  private static void scale(int count) {
    SparkSession spark = TestSpark.local();
    StructType schema =
        new StructType()
            .add("id", "long")
            .add("features", SQLDataTypes.VectorType())
            .add("label", "int")
            .add("split", "string");
    Dataset<Row> nodes =
        spark.createDataFrame(
            spark.range(0, count, 1, 8).javaRDD().map(GraphBenchmark::node), schema);
    String near =
        "id % "
            + count
            + " div "
            + VILLAGE
            + " * "
            + VILLAGE
            + " + pmod(xxhash64(id), "
            + VILLAGE
            + ")";
    Dataset<Row> edges =
        spark
            .range(0, 10L * count, 1, 8)
            .selectExpr(
                "id % " + count + " as src",
                "if(id < "
                    + 8L * count
                    + ", "
                    + near
                    + ", pmod(xxhash64(id), "
                    + count
                    + ")) as dst");
    AtomicLong live = new AtomicLong();
    Timer watch = new Timer(true);
    watch.schedule(
        new TimerTask() {
          @Override
          public void run() {
            live.accumulateAndGet(heapAfterCollection(), Math::max);
          }
        },
        0,
        100);
    GraphClassificationModel model = new GraphClassifier().setPartitions(8).fit(nodes, edges);
    watch.cancel();
    print(
        "%d nodes, %.0f edges: cut %.0f, %.0f MB sent, %d MB after collections, %d s of CPU",
        count,
        metric(model, "edges"),
        metric(model, "edgeCut"),
        metric(model, "bytesSent") / 1e6,
        live.get() >> 20,
        ProcessHandle.current().info().totalCpuDuration().orElseThrow().toSeconds());
    print(
        "prepared in %.1f s, trained in %.1f s, validation accuracy %.3f",
        metric(model, "prepareSeconds"),
        metric(model, "trainSeconds"),
        metric(model, "validationAccuracy"));
  }

  /** The old generation after its last collection; only a tight heap is collected often. */
  private static long heapAfterCollection() {
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP && pool.getName().contains("Old"))
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }

  private static Row node(long id) {
    SplittableRandom random = RandomStreams.of(1, "node", id);
    int label = (int) (id / VILLAGE % CLASSES);
    double[] features = new double[FEATURES];
    Arrays.setAll(features, i -> random.nextDouble() < (i % CLASSES == label ? 0.15 : 0.1) ? 1 : 0);
    int lot = random.nextInt(100);
    return RowFactory.create(
        id,
        Vectors.dense(features).toSparse(),
        label,
        lot < 5 ? "train" : lot < 6 ? "validation" : "test");
  }

  /** Prints and returns the test accuracy. */
  static double describe(String name, GraphClassificationModel model, Dataset<Row> nodes) {
    double accuracy =
        model
            .transform(nodes)
            .where("split = 'test'")
            .selectExpr("avg(int(label = prediction))")
            .first()
            .getDouble(0);
    print(
        "%s: %.3f, prepared in %.1f s, trained in %.1f s",
        name, accuracy, metric(model, "prepareSeconds"), metric(model, "trainSeconds"));
    return accuracy;
  }

  static GraphTables read(String name) {
    ReadOptions options = ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED);
    return Graphs.read(
        TestSpark.local(), SharedData.path("graphs/" + name).toString(), options, null);
  }
}
