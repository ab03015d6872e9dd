package org.auxin.spark.storage;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.spark.FullDisk;

/**
 * A file or folder that appears whole or not at all: it is written under a hidden name beside its
 * place and then renamed. On an object store, a file is uploaded when it is whole, and a folder is
 * written {@link InPlace}. Making one checks the place, so a bad path is found before the work.
 */
public final class Output {
  /** Marks a folder that holds no model as Auxin's own. */
  public static final String MARKER = "_AUXIN";

  /**
   * The marker of a folder whose first writing in place has not ended. Anyone may write there
   * again.
   */
  private static final byte[] UNFINISHED = "unfinished\n".getBytes(StandardCharsets.UTF_8);

  private static final Pattern OUR_NAMES =
      Pattern.compile(
          "model\\.json|weights\\.safetensors|metrics\\.json|report\\.html|metadata"
              + "|edges\\.csv|comparison\\.(csv|json)|manifest-\\d+|weights-.*\\.next|_spark_metadata"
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

  /** Writes a folder's new files beside the old ones, under names that no reader looks at yet. */
  @FunctionalInterface
  public interface InPlace {
    Commit prepare(Path folder) throws IOException;
  }

  /**
   * Turns readers to the new files by writing one object, and returns the names of all entries that
   * are to stay.
   */
  @FunctionalInterface
  public interface Commit {
    Set<String> run() throws IOException;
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
    SmallFiles small = new SmallFiles(storage, files);
    write(small::writeTo, small::prepare);
  }

  /** Writes a folder, in the way that suits its storage. */
  public void write(Content renamed, InPlace inPlace) throws IOException {
    if (storage.renamesByCopying(path)) {
      FullDisk.guarding(given, () -> writeInPlace(inPlace));
    } else {
      writeAndRename(renamed);
    }
  }

  /** Writes a file. */
  public void write(Content content) throws IOException {
    if (!storage.uploadsWhole(path)) {
      writeAndRename(content);
      return;
    }
    // Closing a stream publishes an object, even after a failure, so only a whole file goes to the
    // store.
    java.nio.file.Path local = Files.createTempFile("auxin-", ".partial");
    try {
      FullDisk.guarding(
          given,
          () -> {
            content.writeTo(new Path(local.toUri()));
            checkReplaceable();
            storage.of(path).copyFromLocalFile(false, true, new Path(local.toUri()), path);
          });
    } finally {
      Files.deleteIfExists(local);
    }
  }

  private void writeInPlace(InPlace content) throws IOException {
    checkReplaceable();
    Set<String> before = entries();
    Commit commit;
    try {
      if (before.isEmpty()) {
        storage.write(new Path(path, MARKER), UNFINISHED);
      }
      commit = content.prepare(path);
    } catch (Exception | FSError failure) { // Spark throws its checked exception undeclared.
      try {
        keepOnly(before);
      } catch (IOException second) {
        failure.addSuppressed(second);
      }
      throw failure;
    }
    keepOnly(commit.run());
  }

  /** The names that begin with an underscore go last, since they tell readers what to pass over. */
  private void keepOnly(Set<String> names) throws IOException {
    for (String name :
        entries().stream().sorted(Comparator.comparing(name -> name.startsWith("_"))).toList()) {
      if (!names.contains(name)) {
        storage.delete(new Path(path, name));
      }
    }
  }

  private Set<String> entries() throws IOException {
    return storage.exists(path)
        ? Arrays.stream(storage.of(path).listStatus(path))
            .map(entry -> entry.getPath().getName())
            .collect(Collectors.toCollection(TreeSet::new))
        : Set.of();
  }

  private void writeAndRename(Content content) throws IOException {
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
      Path marker = new Path(path, MARKER);
      if (storage.renamesByCopying(path)
          && storage.exists(marker)
          && Arrays.equals(storage.read(marker), UNFINISHED)) {
        return;
      }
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
