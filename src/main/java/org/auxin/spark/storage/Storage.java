package org.auxin.spark.storage;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;

/** Whole small files on any Hadoop file system. */
public record Storage(Configuration hadoop) {
  private static final int ATTEMPTS = 4;
  private static final long FIRST_PAUSE_MILLIS = 200;

  private static final Set<String> RENAMING =
      Set.of("file", "hdfs", "viewfs", "webhdfs", "swebhdfs", "maprfs", "ofs", "o3fs");

  private static final Set<String> UPLOADING =
      Set.of("s3", "s3a", "s3n", "gs", "oss", "obs", "cos", "cosn");

  /** The storage as a session is set up to reach it. */
  public Storage(SparkSession spark) {
    this(spark.sessionState().newHadoopConf());
  }

  /** Tries a few times, with ever longer pauses, since storage has passing faults. */
  public static void persistently(Io.Work work) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        work.run();
        return;
      } catch (IOException fault) {
        if (attempt == ATTEMPTS) {
          throw fault;
        }
        try {
          Thread.sleep(FIRST_PAUSE_MILLIS << (2 * (attempt - 1)));
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw fault;
        }
      }
    }
  }

  /** The absolute form of a path that the user gave. */
  public Path resolve(String path) {
    try {
      Path given = new Path(path);
      return of(given).makeQualified(given);
    } catch (IOException | IllegalArgumentException e) {
      throw UserException.of(
          "The path '%s' cannot be used: %s. Check its spelling.",
          path, String.valueOf(e.getMessage()));
    }
  }

  /** Auxin's files carry their own checksums, so local ones need no hidden .crc companions. */
  public FileSystem of(Path path) throws IOException {
    FileSystem files = path.getFileSystem(hadoop);
    return files instanceof LocalFileSystem local ? local.getRawFileSystem() : files;
  }

  /**
   * Whether a path is on an object store, where a rename copies every byte and can stop halfway.
   */
  public boolean renamesByCopying(Path path) throws IOException {
    return !RENAMING.contains(of(path).getUri().getScheme());
  }

  /** Whether a file at this path is known to appear only once its upload has ended. */
  public boolean uploadsWhole(Path path) throws IOException {
    return UPLOADING.contains(of(path).getUri().getScheme())
        || of(path).hasPathCapability(path, CommonPathCapabilities.ABORTABLE_STREAM);
  }

  public byte[] read(Path file) throws IOException {
    if (!of(file).getFileStatus(file).isFile()) {
      throw new FileNotFoundException(file + " is a folder");
    }
    try (InputStream in = of(file).open(file)) {
      return in.readAllBytes();
    }
  }

  public void write(Path file, byte[] content) throws IOException {
    try (OutputStream out = of(file).create(file, true)) {
      out.write(content);
    }
  }

  public void rename(Path from, Path to) throws IOException {
    if (!of(from).rename(from, to)) {
      throw new IOException("could not rename " + from + " to " + to);
    }
  }

  /**
   * Gives a task's file its final name, unless another attempt at the task has been there first.
   * HDFS then refuses the rename by returning false, and S3A by throwing.
   */
  public void publish(Path attempt, Path file) throws IOException {
    try {
      rename(attempt, file);
    } catch (IOException refused) {
      if (!exists(file)) {
        throw refused;
      }
      delete(attempt);
    }
  }

  public void delete(Path path) throws IOException {
    of(path).delete(path, true);
  }

  public boolean exists(Path path) throws IOException {
    return of(path).exists(path);
  }

  public boolean isFolder(Path path) throws IOException {
    return exists(path) && of(path).getFileStatus(path).isDirectory();
  }

  /** Whether any of the paths is the place or lies inside it, once links are followed. */
  public boolean holdsAny(Path place, List<Path> paths) throws IOException {
    Path real = real(place);
    for (Path path : paths) {
      for (Path inner = real(path); inner != null; inner = inner.getParent()) {
        if (inner.equals(real)) {
          return true;
        }
      }
    }
    return false;
  }

  /** The path with no links in the part of it that exists. Only local disks have links. */
  private Path real(Path path) throws IOException {
    Path absolute = of(path).makeQualified(path);
    if (!(of(path) instanceof RawLocalFileSystem local) || absolute.isRoot()) {
      return absolute;
    }
    java.nio.file.Path file = local.pathToFile(absolute).toPath();
    return Files.exists(file)
        ? local.makeQualified(new Path(null, null, file.toRealPath().toString()))
        : new Path(real(absolute.getParent()), new Path(null, null, absolute.getName()));
  }

  public StoredModel readModel(String path) throws IOException {
    Path folder = resolve(path);
    return SmallFiles.readModel(this, folder, path);
  }

  /** Reads and verifies a model that must be of this kind. */
  public StoredModel readModel(String path, String kind) {
    return ModelFolder.expect(kind, Io.get(() -> readModel(path)), path);
  }
}
