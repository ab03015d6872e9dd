package org.auxin.job.search;

import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.util.HadoopInputFile;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.storage.PackedConfiguration;
import org.auxin.spark.storage.ParquetFolder;
import org.auxin.spark.storage.Storage;

/** The Parquet files that hold an index's ids, and the checks that they are those it was given. */
record IdFiles(SparkSession spark, Storage storage, Path folder) {
  void write(String table, Dataset<Row> ids) throws IOException {
    new ParquetFolder(storage, ids).writeUnlisted(new Path(folder, table));
  }

  /** The files of some tables, by their paths from the index's folder, in order. */
  List<String> list(List<String> tables) throws IOException {
    List<String> files = new ArrayList<>();
    for (String table : tables) {
      Path place = new Path(folder, table);
      if (storage.isFolder(place)) {
        for (FileStatus file : storage.of(place).listStatus(place)) {
          if (file.getPath().getName().startsWith("part-")) {
            files.add(table + "/" + file.getPath().getName());
          }
        }
      }
    }
    return files.stream().sorted().toList();
  }

  /** Each file's CRC-32C, as the executors read it. */
  SortedMap<String, Long> checksums(List<String> files) {
    SortedMap<String, Long> checksums = new TreeMap<>();
    List<Long> values = measured(files, IdFiles::checksum);
    for (int i = 0; i < files.size(); i++) {
      checksums.put(files.get(i), values.get(i));
    }
    return checksums;
  }

  /** The rows that the files' footers promise. A file without a readable footer has none. */
  long rows(List<String> files) {
    return measured(files, IdFiles::rowsOf).stream().mapToLong(Long::longValue).sum();
  }

  /** A number that a task works out from a file. */
  private interface Reading extends Serializable {
    long of(Storage storage, Path file) throws IOException;
  }

  private List<Long> measured(List<String> files, Reading reading) {
    SparkContext context = spark.sparkContext();
    PackedConfiguration hadoop = new PackedConfiguration(storage.hadoop());
    String place = folder.toString();
    int tasks = Math.max(1, Math.min(files.size(), context.defaultParallelism()));
    return Blocks.of(context, files, tasks)
        .map(file -> reading.of(new Storage(hadoop.value()), new Path(place, file)))
        .collect();
  }

  /** Negative if the file system's own checksum fails. */
  private static long checksum(Storage storage, Path file) throws IOException {
    try (CheckedInputStream in =
        new CheckedInputStream(storage.of(file).open(file), new CRC32C())) {
      in.transferTo(OutputStream.nullOutputStream());
      return in.getChecksum().getValue();
    } catch (ChecksumException damage) {
      return -1;
    }
  }

  private static long rowsOf(Storage storage, Path file) throws IOException {
    try (ParquetFileReader reader =
        ParquetFileReader.open(HadoopInputFile.fromPath(file, storage.hadoop()))) {
      return reader.getRecordCount();
    } catch (ChecksumException | EOFException | RuntimeException damage) {
      return 0; // Parquet has no exception of its own for a file that is cut short.
    }
  }
}
