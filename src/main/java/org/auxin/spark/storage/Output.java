package org.auxin.spark.storage;

import java.io.IOException;
import java.util.Map;
import java.util.UUID;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.spark.FullDisk;

/**
 * A file or folder that appears whole or not at all: it is written under a hidden name beside its
 * place and then renamed. Making one checks the place, so a bad path is found before the work.
 */
public final class Output {
  /** Marks a folder that holds no model as Auxin's own. */
  public static final String MARKER = "_AUXIN";

  private static final Pattern OUR_NAMES =
      Pattern.compile(
          "model\\.json|weights\\.safetensors|metrics\\.json|report\\.html|metadata"
              + "|edges\\.csv|comparison\\.(csv|json)|manifest-\\d+"
              + "|_AUXIN|_SUCCESS|part-.*|\\..*\\.crc|\\.DS_Store");

  private final Storage storage;
  private final String given;
  private final Path path;
  private final boolean isFolder;
  private final boolean overwrite;

  /** Writes the content at a temporary path. */
  @FunctionalInterface
  public interface Content {
    void writeTo(Path temporary) throws IOException;
  }

  private Output(Storage storage, String given, boolean isFolder, boolean overwrite) {
    this.storage = storage;
    this.given = given;
    this.path = storage.resolve(given);
    this.isFolder = isFolder;
    this.overwrite = overwrite;
    try {
      checkReplaceable();
      Path probe = sibling("probe");
      storage.write(probe, new byte[0]);
      storage.delete(probe);
    } catch (IOException | FSError e) {
      FullDisk.refuse(e, given);
      throw UserException.of(
          "Cannot write to %s: %s. Choose a path in a folder that you may write to.",
          given, String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  public static Output folder(Storage storage, String path, boolean overwrite) {
    return new Output(storage, path, true, overwrite);
  }

  public static Output file(Storage storage, String path, boolean overwrite) {
    return new Output(storage, path, false, overwrite);
  }

  /** Whether Auxin gives this name to entries of the folders that it writes. */
  public static boolean isOurName(Path entry) {
    return OUR_NAMES.matcher(entry.getName()).matches();
  }

  /** Writes a folder of small files; a name may include a subfolder. */
  public void writeFiles(Map<String, byte[]> files) throws IOException {
    write(
        folder -> {
          for (Map.Entry<String, byte[]> file : files.entrySet()) {
            storage.write(new Path(folder, file.getKey()), file.getValue());
          }
        });
  }

  public void write(Content content) throws IOException {
    Path temporary = sibling("partial");
    try {
      FullDisk.guarding(
          given,
          () -> {
            content.writeTo(temporary);
            checkReplaceable();
            if (storage.exists(path)) {
              replaceWith(temporary);
            } else {
              storage.rename(temporary, path);
            }
          });
    } finally {
      storage.delete(temporary);
    }
  }

  private void replaceWith(Path temporary) throws IOException {
    Path old = sibling("replaced");
    storage.rename(path, old);
    try {
      storage.rename(temporary, path);
    } catch (IOException e) {
      storage.rename(old, path);
      throw e;
    }
    storage.delete(old);
  }

  private void checkReplaceable() throws IOException {
    if (!storage.exists(path)) {
      return;
    }
    if (storage.of(path).getFileStatus(path).isDirectory() != isFolder) {
      throw UserException.of(
          "%s is a %s, but this output is a %s. Choose another path.",
          given, isFolder ? "file" : "folder", isFolder ? "folder" : "file");
    }
    if (isFolder) {
      FileStatus[] entries = storage.of(path).listStatus(path);
      if (entries.length == 0) {
        return;
      }
      checkOurs(entries);
    }
    if (!overwrite) {
      throw UserException.of(
          "%s already exists. Choose another path, or pass --overwrite to replace it.", given);
    }
  }

  private void checkOurs(FileStatus[] entries) throws IOException {
    Path description = new Path(path, ModelFolder.MODEL);
    boolean marked =
        storage.exists(new Path(path, MARKER))
            || (storage.exists(description) && ModelFolder.isOurs(storage.read(description)));
    for (FileStatus entry : entries) {
      String name = entry.getPath().getName();
      if (!marked || !isOurName(entry.getPath())) {
        throw UserException.of(
            "%s already exists and holds %s, which is not an Auxin output, so not even --overwrite"
                + " replaces it. Choose another path.",
            given, name);
      }
    }
  }

  private Path sibling(String purpose) {
    if (path.isRoot()) {
      throw UserException.of("%s is the root folder. Choose a path inside it.", given);
    }
    return new Path(path.getParent(), ".auxin-" + purpose + "-" + UUID.randomUUID());
  }
}
