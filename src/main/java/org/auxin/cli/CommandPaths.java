package org.auxin.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.input.files.InputPaths;
import org.auxin.input.graph.Graphs;
import org.auxin.model.format.ModelFolder;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Output;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;

/**
 * Keeps a command from replacing what it reads. The paths are found by their labels in the help, so
 * a new command or flag is covered by being declared.
 */
record CommandPaths(SparkSession spark, Storage storage) {
  private static final Set<String> PATH_LABELS = Set.of("PATH", "DIR", "FILE", "MODEL");

  /** This takes a file or a word, so its label does not tell. */
  private static final String TOPOLOGY = "--topology";

  /** A job file is read from the submitting machine's own disk, whatever the default storage. */
  private static final String CONFIG = "--config";

  /** Refuses an output, given under that flag, that is or holds something that the others name. */
  void check(ParseResult arguments, String outputFlag) throws IOException {
    OptionSpec written = arguments.matchedOption(outputFlag);
    if (written == null) {
      return;
    }
    String output = written.getValue();
    Path place = storage.resolve(output);
    if (!storage.exists(place)) {
      return;
    }
    for (ArgSpec argument : arguments.matchedArgs()) {
      String flag = argument instanceof OptionSpec option ? option.longestName() : "the model";
      if (flag.equals(outputFlag)
          || !(PATH_LABELS.contains(argument.paramLabel()) || flag.equals(TOPOLOGY))) {
        continue;
      }
      for (String input : values(argument)) {
        if (storage.holdsAny(place, pathsOf(flag, input))) {
          throw UserException.of(
              "%s would be both read and written: the command needs it for %s %s. Choose another %s.",
              output, flag, input, outputFlag);
        }
      }
    }
  }

  private static List<String> values(ArgSpec argument) {
    Object value = argument.getValue();
    return (value instanceof Collection<?> many ? many.stream() : Stream.of(value))
        .map(String::valueOf)
        .filter(path -> !path.isEmpty())
        .toList();
  }

  /** The place itself and the files in it that are read. Others may lie beside a model or graph. */
  private List<Path> pathsOf(String flag, String input) throws IOException {
    if (flag.equals(CONFIG)) {
      return List.of(new Path(java.nio.file.Path.of(input).toUri()));
    }
    Path place = storage.resolve(input);
    List<Path> paths = new ArrayList<>(InputPaths.of(spark, input));
    if (storage.isFolder(place)) {
      if (storage.exists(new Path(place, ModelFolder.MODEL))
          || IndexManifest.isIndex(storage, input)) {
        paths.removeIf(file -> !Output.isOurName(entry(place, file)));
      } else if (Graphs.isFolderOfTables(storage, place)) {
        paths.removeIf(file -> !Graphs.isTableName(entry(place, file)));
      }
    }
    paths.add(place);
    return paths;
  }

  /** The entry of a folder under which a file lies. */
  private static Path entry(Path folder, Path file) {
    Path entry = file;
    while (entry.depth() > folder.depth() + 1) {
      entry = entry.getParent();
    }
    return entry;
  }
}
