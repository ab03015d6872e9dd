package org.auxin.input.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeSplit;
import org.auxin.input.Inputs;
import org.auxin.input.files.Compression;
import org.auxin.input.files.Notes;
import org.auxin.report.TrainingReport;
import org.auxin.spark.storage.Storage;

/**
 * Reads a graph from a folder of tables, an OGB data set, a pair of LINQS files or an npz archive.
 */
public final class Graphs {
  private static final String FORMS =
      "Give a folder with edges.csv and nodes.libsvm or nodes.csv, an OGB data set's folder, a LINQS .content file beside its .cites, or an .npz file.";

  private static final String NODES = "nodes(\\..*)?";
  private static final String EDGES = "edges(\\..*)?";
  private static final String SPLIT = "splits?(\\..*)?";

  private Graphs() {}

  /** Whether a folder has a table of nodes and one of edges. */
  public static boolean isFolderOfTables(Storage storage, Path folder) throws IOException {
    List<String> names = list(storage, folder).stream().map(Graphs::name).toList();
    return Stream.of(NODES, EDGES)
        .allMatch(table -> names.stream().anyMatch(name -> name.matches(table)));
  }

  /** Whether an entry of such a folder is read. */
  public static boolean isTableName(Path entry) {
    return Stream.of(NODES, EDGES, SPLIT).anyMatch(name(entry)::matches);
  }

  /** Reads a graph on any Hadoop path. Nothing is cached. */
  public static GraphTables read(SparkSession spark, String path, GraphReading reading) {
    String community = reading.community();
    GraphTables graph = Inputs.explaining(path, () -> open(spark, path, reading));
    if (community != null && !graph.has(GraphTables.COMMUNITY)) {
      throw UserException.of(
          "%s has no column named %s. Put it in the split file or in nodes.csv of a graph folder.",
          path, community);
    }
    return graph;
  }

  private static GraphTables open(SparkSession spark, String location, GraphReading reading)
      throws IOException {
    Storage storage = new Storage(spark);
    Path path = storage.resolve(location);
    if (!storage.exists(path)) {
      throw UserException.of(
          "There is nothing at %s. Check the path; a local file on a cluster needs file://.",
          location);
    }
    FileStatus status = storage.of(path).getFileStatus(path);
    List<Path> beside = list(storage, status.isDirectory() ? path : path.getParent());
    if (status.isDirectory()) {
      Optional<String> nodes = find(beside, NODES);
      Optional<String> edges = find(beside, EDGES);
      if (nodes.isPresent() && edges.isPresent()) {
        return new GraphFolder(spark, reading).read(nodes.get(), edges.get(), find(beside, SPLIT));
      }
      Path raw = find(beside, "raw").map(Path::new).orElse(path);
      Optional<OgbFolder> benchmark = ogb(spark, storage, raw, reading);
      if (benchmark.isPresent()) {
        return benchmark.get().read();
      }
      Optional<String> single =
          nodes.or(() -> edges).isPresent() ? Optional.empty() : find(beside, ".*\\.(npz|content)");
      path =
          new Path(
              single.orElseThrow(
                  () -> UserException.of("%s holds no whole graph. %s", location, FORMS)));
    }
    if (reading.nodes().idColumn().isPresent()) {
      throw UserException.of("%s has no named columns. Leave out --id.", location);
    }
    if (name(path).endsWith(".npz")) {
      return NpzGraph.read(spark, path.toString(), reading);
    }
    if (!name(path).matches(".*\\.(content|cites)")) {
      throw UserException.of("%s is not a graph. %s", location, FORMS);
    }
    String stem = Pattern.quote(name(path).replaceFirst("\\.\\w+$", ""));
    Supplier<UserException> lone =
        () -> UserException.of("%s is half of a LINQS graph. %s", location, FORMS);
    return Linqs.read(
        spark,
        find(beside, stem + "\\.content").orElseThrow(lone),
        find(beside, stem + "\\.cites").orElseThrow(lone),
        reading);
  }

  /** The data set of the Open Graph Benchmark whose raw folder this is, if it is one. */
  private static Optional<OgbFolder> ogb(
      SparkSession spark, Storage storage, Path raw, GraphReading reading) throws IOException {
    List<Path> files = list(storage, raw);
    Optional<String> edges = find(files, "edge\\.csv");
    if (edges.isEmpty()) {
      return Optional.empty();
    }
    String labels =
        find(files, "node-label\\.csv")
            .orElseThrow(
                () ->
                    UserException.of(
                        "%s has no node-label.csv. Give an OGB data set for node properties, with one kind of node.",
                        raw));
    if (reading.nodes().idColumn().isPresent()) {
      throw UserException.of("%s has no named columns. Leave out --id.", raw);
    }
    if (find(files, "edge-feat\\.csv").isPresent()) {
      Notes.say("Warning: the edges' features in " + raw + " are not used.");
    }
    Map<NodeSplit, String> splits = new EnumMap<>(NodeSplit.class);
    Path schemes = new Path(raw.getParent(), "split");
    for (Path scheme : storage.exists(schemes) ? list(storage, schemes) : List.<Path>of()) {
      if (splits.isEmpty()) {
        for (Path file : list(storage, scheme)) {
          NodeSplit.of(name(file).replaceFirst("\\.csv$", ""))
              .ifPresent(split -> splits.put(split, file.toString()));
        }
        if (!splits.isEmpty()) {
          Notes.say("Using the split in " + scheme + ".");
        }
      }
    }
    return Optional.of(
        new OgbFolder(spark, reading, edges.get(), find(files, "node-feat\\.csv"), labels, splits));
  }

  private static List<Path> list(Storage storage, Path folder) throws IOException {
    return Arrays.stream(storage.of(folder).listStatus(folder))
        .map(FileStatus::getPath)
        .filter(file -> !name(file).startsWith("."))
        // A search that writes the edges puts its report beside them.
        .filter(file -> !name(file).endsWith("." + TrainingReport.FILE))
        .sorted()
        .toList();
  }

  private static Optional<String> find(List<Path> files, String pattern) {
    List<Path> found = files.stream().filter(file -> name(file).matches(pattern)).toList();
    if (found.size() > 1) {
      throw UserException.of(
          "%s holds both %s and %s. Keep one of them there, or name the graph's own file.",
          found.get(0).getParent().getName(), found.get(0).getName(), found.get(1).getName());
    }
    return found.stream().map(Path::toString).findFirst();
  }

  private static String name(Path file) {
    return file.getName().toLowerCase(Locale.ROOT).replaceFirst(Compression.SUFFIX + "$", "");
  }
}
