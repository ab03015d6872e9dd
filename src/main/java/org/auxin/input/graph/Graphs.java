package org.auxin.input.graph;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.input.io.Compression;
import org.auxin.spark.Storage;
import org.jspecify.annotations.Nullable;

/** Reads a graph from a folder of tables, a pair of LINQS files or an npz archive. */
public final class Graphs {
  private static final String FORMS =
      "Give a folder with edges.csv and nodes.libsvm or nodes.csv, a LINQS .content file beside its .cites, or an .npz file.";

  private Graphs() {}

  /**
   * Reads a graph on any Hadoop path. Nothing is cached.
   *
   * @param options how to read the nodes
   * @param community the column that holds the user's communities, if there is one
   */
  public static GraphTables read(
      SparkSession spark, String path, ReadOptions options, @Nullable String community) {
    try {
      GraphTables graph = open(spark, path, options, community);
      if (community != null && !graph.has(GraphTables.COMMUNITY)) {
        throw UserException.of(
            "%s has no column named %s. Put it in the split file or in nodes.csv of a graph folder.",
            path, community);
      }
      return graph;
    } catch (Exception failure) { // Spark throws checked exceptions undeclared.
      throw Inputs.explained(path, failure);
    }
  }

  private static GraphTables open(
      SparkSession spark, String location, ReadOptions options, @Nullable String community)
      throws IOException {
    Storage storage = new Storage(spark.sessionState().newHadoopConf());
    Path path = storage.resolve(location);
    if (!storage.exists(path)) {
      throw UserException.of(
          "There is nothing at %s. Check the path; a local file on a cluster needs file://.",
          location);
    }
    FileStatus status = storage.of(path).getFileStatus(path);
    List<Path> beside =
        Arrays.stream(storage.of(path).listStatus(status.isDirectory() ? path : path.getParent()))
            .map(FileStatus::getPath)
            .filter(file -> !name(file).startsWith("."))
            .sorted()
            .toList();
    if (status.isDirectory()) {
      Optional<String> nodes = find(beside, "nodes(\\..*)?");
      Optional<String> edges = find(beside, "edges(\\..*)?");
      if (nodes.isPresent() && edges.isPresent()) {
        return new GraphFolder(spark, options, community)
            .read(nodes.get(), edges.get(), find(beside, "splits?(\\..*)?"));
      }
      Optional<String> single =
          nodes.or(() -> edges).isPresent() ? Optional.empty() : find(beside, ".*\\.(npz|content)");
      path =
          new Path(
              single.orElseThrow(
                  () -> UserException.of("%s holds no whole graph. %s", location, FORMS)));
    }
    if (options.idColumn().isPresent()) {
      throw UserException.of("%s has no named columns. Leave out --id.", location);
    }
    if (name(path).endsWith(".npz")) {
      return NpzGraph.read(spark, path.toString());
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
        options);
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
