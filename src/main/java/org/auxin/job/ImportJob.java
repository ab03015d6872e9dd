package org.auxin.job;

import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.export.OnnxImport;
import org.auxin.input.Inputs;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.storage.Storage;

/**
 * Reads a network from an ONNX file on any Hadoop path.
 *
 * @param options some of {@link OnnxImport#OPTIONS}
 */
public record ImportJob(String path, Settings options) {
  /** Refuses options that an import does not have. */
  public ImportJob {
    List<String> known = OnnxImport.OPTIONS.stream().map(Option::key).toList();
    for (String key : options.asMap().keySet()) {
      if (!known.contains(key)) {
        throw UserException.of(
            "An import has no option %s. Choose from %s.", key, String.join(", ", known));
      }
    }
  }

  public StoredModel read(Storage storage, Progress progress) {
    String list = options.get(OnnxImport.CLASSES);
    List<String> classes =
        list.isEmpty()
            ? List.of()
            : new String(bytes(storage, list), StandardCharsets.UTF_8)
                .replace("\uFEFF", "")
                .strip()
                .lines()
                .map(String::strip)
                .toList();
    Path folder = storage.resolve(path).getParent();
    return new OnnxImport(
            path,
            bytes(storage, path),
            name -> storage.read(new Path(folder, name)),
            options,
            progress)
        .model(classes, StoredModel.NONE.metrics());
  }

  private static byte[] bytes(Storage storage, String file) {
    return Inputs.explaining(file, () -> storage.read(storage.resolve(file)));
  }
}
