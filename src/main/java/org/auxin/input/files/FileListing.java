package org.auxin.input.files;

import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.image.EncodedImage;

/** Finds the files that a file name, a folder or a glob stands for. */
public final class FileListing {
  private static final Pattern NAMED_ARRAY =
      Pattern.compile("(?i)(.*\\.(?:npz|hdf5|hdf|h5|xlsx|xlsm))#(.+)");

  /** The ending that {@code hdfs dfs -put} adds to the name of a file until it is whole. */
  private static final String BEING_COPIED = "._COPYING_";

  private FileListing() {}

  /** The files in name order. Hidden and empty ones, as Spark jobs leave them, are passed over. */
  public static List<InputFile> of(SparkSession spark, String location, Configuration configuration)
      throws IOException {
    return opened(location, listed(spark, location, configuration), configuration);
  }

  /** The same files with any empty ones, none of which has been opened. */
  public static List<FileStatus> listed(
      SparkSession spark, String location, Configuration configuration) throws IOException {
    Matcher named = NAMED_ARRAY.matcher(location);
    List<FileStatus> found =
        new ArrayList<>(find(spark, named.matches() ? named.group(1) : location, configuration));
    found.sort(Comparator.comparing(status -> status.getPath().toString()));
    return found;
  }

  /** Looks at the start of each file that was {@link #listed} for a location. */
  public static List<InputFile> opened(
      String location, List<FileStatus> found, Configuration configuration) throws IOException {
    Matcher named = NAMED_ARRAY.matcher(location);
    String array = named.matches() ? named.group(2) : null;
    List<InputFile> files = new ArrayList<>();
    for (InputFile file :
        InParallel.map(found, status -> new InputFile(status, configuration, array))) {
      if (file.name.endsWith(BEING_COPIED)) {
        Notes.say("Leaving out " + file.name + ", which is still being copied.");
      } else if (!file.isEmpty()) {
        files.add(file);
      }
    }
    if (files.isEmpty()) {
      throw noRows(array == null ? location : named.group(1));
    }
    return files;
  }

  /** The files that {@link #of} would look at. Nothing is opened, and nothing is refused. */
  static List<Path> paths(String location, Configuration configuration) throws IOException {
    Matcher named = NAMED_ARRAY.matcher(location);
    Path path = pathOf(named.matches() ? named.group(1) : location);
    FileSystem storage = path.getFileSystem(configuration);
    FileStatus[] matches =
        storage.exists(path)
            ? new FileStatus[] {storage.getFileStatus(path)}
            : storage.globStatus(path, FileListing::isVisible);
    return matches == null
        ? List.of()
        : below(storage, Arrays.asList(matches), entries -> {}).stream()
            .map(FileStatus::getPath)
            .toList();
  }

  static Path pathOf(String location) {
    try {
      return new Path(location);
    } catch (IllegalArgumentException malformed) {
      throw UserException.of("'%s' is not a path. Name a file, a folder or a glob.", location);
    }
  }

  public static UserException noRows(String location) {
    return new NoRowsException(location);
  }

  private static List<FileStatus> find(
      SparkSession spark, String location, Configuration configuration) throws IOException {
    Path path = pathOf(location);
    FileSystem storage = path.getFileSystem(configuration);
    FileStatus[] matches;
    // A file may really be called "data[1].csv", so the literal name comes before the pattern.
    if (storage.exists(path)) {
      FileStatus status = storage.getFileStatus(path);
      if (!status.isDirectory()) {
        return List.of(status);
      }
      if (TableLog.in(storage, path).equals(Optional.of(TableLog.STREAM))) {
        return committed(spark, storage, status.getPath());
      }
      matches = new FileStatus[] {status};
    } else {
      try {
        matches = storage.globStatus(path, FileListing::isVisible);
      } catch (IllegalArgumentException colon) {
        throw UserException.of(
            "Hadoop cannot match %s against a name with a colon (%s). Name the folder in place of a pattern, or rename the file.",
            location, String.valueOf(colon.getMessage()));
      }
      if (matches == null || matches.length == 0) {
        throw UserException.of(
            "There is no file at %s. Check the path; a local file on a cluster needs file://.",
            location);
      }
    }
    Set<Path> cleared = new HashSet<>();
    for (FileStatus match : matches) {
      TableLog.refuseAround(storage, match.getPath().getParent(), location, cleared);
    }
    return below(
        storage,
        Arrays.asList(matches),
        entries -> TableLog.refuseAmong(storage, entries, location));
  }

  /** The files that a streaming query has committed, as Spark reads them from its log. */
  private static List<FileStatus> committed(SparkSession spark, FileSystem storage, Path sink)
      throws IOException {
    String[] files = spark.read().format(TableLog.STREAM.source).load(sink.toString()).inputFiles();
    return InParallel.map(
        Arrays.asList(files), file -> storage.getFileStatus(new Path(URI.create(file))));
  }

  /** A look at the entries of one folder, which may refuse them. */
  private interface FolderCheck {
    void check(FileStatus[] entries) throws IOException;
  }

  /** Goes down a level at a time, and lists the folders of a level together. */
  private static List<FileStatus> below(
      FileSystem storage, List<FileStatus> start, FolderCheck check) throws IOException {
    List<FileStatus> files = new ArrayList<>();
    for (List<FileStatus> level = start; !level.isEmpty(); ) {
      level.stream().filter(entry -> !entry.isDirectory()).forEach(files::add);
      List<FileStatus[]> listings =
          InParallel.map(
              level.stream().filter(FileStatus::isDirectory).toList(),
              folder -> {
                FileStatus[] entries = storage.listStatus(folder.getPath());
                check.check(entries);
                return entries;
              });
      level =
          listings.stream()
              .flatMap(Arrays::stream)
              .filter(entry -> isVisible(entry.getPath()))
              .toList();
    }
    return files;
  }

  private static boolean isVisible(Path path) {
    String name = path.getName().toLowerCase(Locale.ROOT);
    return !name.startsWith(".")
        // A partition's column may begin with an underscore, and so do the names that some cameras
        // give.
        && (!name.startsWith("_") || name.contains("=") || EncodedImage.isNamedSo(name))
        && !name.equals("readme")
        && !name.startsWith("readme.");
  }
}
