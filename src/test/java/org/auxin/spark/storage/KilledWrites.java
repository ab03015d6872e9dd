package org.auxin.spark.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.Progressable;
import org.apache.spark.sql.SparkSession;
import org.auxin.cli.CommandRun;
import org.auxin.error.Io;
import org.auxin.ml.VectorIndex;

/**
 * A file system before another, whose client dies at a chosen change: that one and all later ones
 * fail, so nothing is cleaned up. {@link #check} kills every kind of output at every change.
 */
public final class KilledWrites extends FilterFileSystem {
  private static final String INNER = "auxin.test.inner";
  private static final AtomicInteger CHANGES_LEFT = new AtomicInteger(Integer.MAX_VALUE);

  /**
   * Writes an old and a new output of each kind below a folder, with the file system of this class
   * behind its scheme.
   */
  public static void check(SparkSession spark, String inner, String root, java.nio.file.Path local)
      throws IOException {
    Configuration hadoop = spark.sparkContext().hadoopConfiguration();
    String scheme = URI.create(root).getScheme();
    Map<String, String> settings =
        Map.of(
            INNER,
            inner,
            "fs." + scheme + ".impl",
            KilledWrites.class.getName(),
            "fs." + scheme + ".impl.disable.cache",
            "true");
    settings.forEach(hadoop::set);
    try {
      List<java.nio.file.Path> inputs = new ArrayList<>();
      for (int rows : new int[] {20, 30}) {
        inputs.add(
            Files.write(
                local.resolve(rows + ".csv"),
                IntStream.rangeClosed(0, rows)
                    .mapToObj(i -> i == 0 ? "id,a,b" : "r" + i + "," + i % 7 + "," + i % 4)
                    .toList()));
      }
      killAtEveryChange(
          root + "/table",
          inputs,
          "dedup --within 0 --input %s --output %s",
          path -> spark.read().parquet(path).count());
      killAtEveryChange(
          root + "/file.csv",
          inputs,
          "dedup --within 0 --input %s --output %s",
          path -> spark.read().option("header", true).csv(path).count());
      killAtEveryChange(
          root + "/index",
          inputs,
          "index --input %s --output %s",
          path -> VectorIndex.load(spark, path).rows().select("id").distinct().count());
      killAtEveryChange(
          root + "/model",
          inputs,
          "train network --label b --epochs 1 --layers 2 --input %s --model %s",
          path ->
              Io.get(() -> new Storage(spark).readModel(path))
                  .spec()
                  .description()
                  .orElseThrow()
                  .rows());
    } finally {
      settings.keySet().forEach(hadoop::unset);
    }
  }

  private static void killAtEveryChange(
      String path, List<java.nio.file.Path> inputs, String command, ToLongFunction<String> rows) {
    long old = -1;
    for (java.nio.file.Path input : inputs) {
      long fresh = Long.parseLong(input.getFileName().toString().split("\\.")[0]);
      // Each try starts on what the one before has left.
      for (int changes = 0, status = 1; status != 0; changes++) {
        assertThat(changes).as(command).isLessThan(100);
        CHANGES_LEFT.set(changes);
        status =
            CommandRun.of((Object[]) (command + " --overwrite").formatted(input, path).split(" "))
                .status();
        CHANGES_LEFT.set(Integer.MAX_VALUE);
        long found;
        try {
          found = rows.applyAsLong(path);
        } catch (Exception none) {
          found = -1;
        }
        assertThat(found)
            .as("%s after %d changes", command, changes)
            .isIn(status == 0 ? fresh : old, fresh);
        old = found;
      }
    }
  }

  private static void change() throws IOException {
    if (CHANGES_LEFT.getAndDecrement() <= 0) {
      throw new IOException("killed");
    }
  }

  @Override
  public void initialize(URI name, Configuration settings) throws IOException {
    Configuration plain = new Configuration(settings);
    plain.set("fs." + name.getScheme() + ".impl", settings.get(INNER));
    plain.unset("fs." + name.getScheme() + ".impl.disable.cache");
    fs = FileSystem.get(name, plain);
    super.initialize(name, settings);
  }

  @Override
  public FSDataOutputStream create(
      Path file,
      FsPermission permission,
      boolean overwrite,
      int buffer,
      short copies,
      long block,
      Progressable progress)
      throws IOException {
    change();
    return super.create(file, permission, overwrite, buffer, copies, block, progress);
  }

  @Override
  public void copyFromLocalFile(boolean move, boolean overwrite, Path from, Path to)
      throws IOException {
    change();
    super.copyFromLocalFile(move, overwrite, from, to);
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    change();
    return super.delete(path, recursive);
  }

  @Override
  public boolean rename(Path from, Path to) {
    throw new AssertionError("An object store would copy " + from + ".");
  }
}
