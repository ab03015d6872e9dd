package org.auxin.spark.storage;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;

/**
 * The list of a folder's data files and their sizes, which is the content of its {@link
 * Output#MARKER}. A copy of the folder that is cut short leaves some of them; the list tells such a
 * folder from a whole one.
 */
public final class FolderManifest {
  private static final String HEADING = "files";

  private FolderManifest() {}

  /** Marks a finished folder as Auxin's own, with those of its data files that count. */
  static void write(Storage storage, Path folder, Predicate<String> counts) throws IOException {
    List<String> lines = new ArrayList<>(List.of(HEADING));
    listing(storage, folder).stream().filter(line -> counts.test(name(line))).forEach(lines::add);
    storage.write(
        new Path(folder, Output.MARKER),
        (String.join("\n", lines) + "\n").getBytes(StandardCharsets.UTF_8));
  }

  /**
   * Refuses a marked folder whose files are not those that were written. Release 0.1.0 left the
   * marker empty, and its folders pass.
   */
  public static void check(Storage storage, Path folder, String given) throws IOException {
    List<String> lines =
        new String(storage.read(new Path(folder, Output.MARKER)), StandardCharsets.UTF_8)
            .lines()
            .toList();
    if (lines.isEmpty() || !lines.get(0).equals(HEADING) || ParquetFolder.hasLog(storage, folder)) {
      return;
    }
    List<String> written = lines.subList(1, lines.size());
    List<String> found = listing(storage, folder);
    for (String file : written) {
      if (!found.contains(file)) {
        throw incomplete(given, name(file) + " is missing or has another size");
      }
    }
    for (String file : found) {
      if (!written.contains(file)) {
        throw incomplete(given, name(file) + " was not written with the other files");
      }
    }
  }

  private static UserException incomplete(String given, String evidence) {
    return UserException.of(
        "%s is not whole: %s. The job that wrote it may have been killed. Write it again with"
            + " --overwrite, or in a new folder.",
        given, evidence);
  }

  private static String name(String line) {
    return line.substring(line.indexOf(' ') + 1);
  }

  private static List<String> listing(Storage storage, Path folder) throws IOException {
    return Arrays.stream(storage.of(folder).listStatus(folder))
        .filter(file -> file.getPath().getName().startsWith("part-"))
        .sorted()
        .map(file -> file.getLen() + " " + file.getPath().getName())
        .toList();
  }
}
