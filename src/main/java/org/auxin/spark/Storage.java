package org.auxin.spark;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.auxin.error.UserException;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;

/** Whole small files on any Hadoop file system. */
public record Storage(Configuration hadoop) {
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

  public void delete(Path path) throws IOException {
    of(path).delete(path, true);
  }

  public boolean exists(Path path) throws IOException {
    return of(path).exists(path);
  }

  public StoredModel readModel(String path) throws IOException {
    Path folder = resolve(path);
    return ModelFolder.read(path, name -> read(new Path(folder, name)));
  }
}
