package org.auxin.spark.storage;

import java.io.IOException;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;

/**
 * A folder of small files, such as a model; a name may include a subfolder. In place, its
 * description is written last. Weights that replace others are first put under a spare name, where
 * a reader finds them until they have their own.
 */
record SmallFiles(Storage storage, Map<String, byte[]> files) {
  private static final String SPARE = "weights-%s.next";

  void writeTo(Path folder) throws IOException {
    for (String name : files.keySet()) {
      write(folder, name);
    }
  }

  Output.Commit prepare(Path folder) throws IOException {
    byte[] weights = files.get(ModelFolder.WEIGHTS);
    boolean replaces = weights != null && storage.exists(new Path(folder, ModelFolder.MODEL));
    if (replaces) {
      storage.write(
          new Path(folder, SPARE.formatted(UUID.randomUUID())), Objects.requireNonNull(weights));
    }
    return () -> {
      Comparator<String> order =
          Comparator.comparing(name -> name.equals(ModelFolder.MODEL) != replaces);
      for (String name : files.keySet().stream().sorted(order).toList()) {
        write(folder, name);
      }
      return files.keySet().stream()
          .map(name -> name.split("/", -1)[0])
          .collect(Collectors.toSet());
    };
  }

  /** Reads a model, even one whose writer was killed before its weights had their name. */
  static StoredModel readModel(Storage storage, Path folder, String given) throws IOException {
    try {
      return readModel(storage, folder, given, ModelFolder.WEIGHTS);
    } catch (UserException fault) {
      for (FileStatus entry :
          storage.isFolder(folder) ? storage.of(folder).listStatus(folder) : new FileStatus[0]) {
        if (entry.getPath().getName().matches(SPARE.formatted(".*"))) {
          try {
            return readModel(storage, folder, given, entry.getPath().getName());
          } catch (UserException otherWeights) {
            fault.addSuppressed(otherWeights);
          }
        }
      }
      throw fault;
    }
  }

  private static StoredModel readModel(Storage storage, Path folder, String given, String weights)
      throws IOException {
    return ModelFolder.read(
        given,
        name -> storage.read(new Path(folder, name.equals(ModelFolder.WEIGHTS) ? weights : name)));
  }

  private void write(Path folder, String name) throws IOException {
    storage.write(new Path(folder, name), Objects.requireNonNull(files.get(name)));
  }
}
