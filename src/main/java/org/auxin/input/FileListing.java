package org.auxin.input;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/** Finds the files that a file name, a folder or a glob stands for. */
final class FileListing {
  private static final Pattern NAMED_ARRAY = Pattern.compile("(?i)(.*\\.(?:npz|hdf5|hdf|h5))#(.+)");

  private FileListing() {}

  /** The files in name order. Hidden and empty ones, as Spark jobs leave them, are passed over. */
  static List<InputFile> of(String location, Configuration configuration) throws IOException {
    Matcher named = NAMED_ARRAY.matcher(location);
    return named.matches()
        ? of(named.group(1), named.group(2), configuration)
        : of(location, null, configuration);
  }

  private static List<InputFile> of(
      String location, @Nullable String array, Configuration configuration) throws IOException {
    Path path;
    try {
      path = new Path(location);
    } catch (IllegalArgumentException malformed) {
      throw UserException.of("'%s' is not a path. Name a file, a folder or a glob.", location);
    }
    FileSystem storage = path.getFileSystem(configuration);
    List<FileStatus> found = new ArrayList<>();
    // A file may really be called "data[1].csv", so the literal name comes before the pattern.
    if (storage.exists(path)) {
      collect(storage, storage.getFileStatus(path), found);
    } else {
      FileStatus[] matches = storage.globStatus(path, FileListing::isVisible);
      if (matches == null || matches.length == 0) {
        throw UserException.of(
            "There is no file at %s. Check the path; a local file on a cluster needs file://.",
            location);
      }
      for (FileStatus match : matches) {
        collect(storage, match, found);
      }
    }
    found.sort(Comparator.comparing(status -> status.getPath().toString()));
    List<InputFile> files = new ArrayList<>();
    for (FileStatus status : found) {
      InputFile file = new InputFile(status, configuration, array);
      if (file.source(configuration).head(1).length > 0) {
        files.add(file);
      }
    }
    if (files.isEmpty()) {
      throw noRows(location);
    }
    return files;
  }

  static UserException noRows(String location) {
    return UserException.of("%s is empty: it has no rows. Give a file that holds data.", location);
  }

  private static void collect(FileSystem storage, FileStatus status, List<FileStatus> found)
      throws IOException {
    if (!status.isDirectory()) {
      found.add(status);
      return;
    }
    for (FileStatus child : storage.listStatus(status.getPath(), FileListing::isVisible)) {
      collect(storage, child, found);
    }
  }

  private static boolean isVisible(Path path) {
    String name = path.getName().toLowerCase(Locale.ROOT);
    return !name.startsWith(".")
        && !name.startsWith("_")
        && !name.equals("readme")
        && !name.startsWith("readme.");
  }
}
