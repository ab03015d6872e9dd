package org.auxin.spark.storage;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.datasources.OutputWriter;
import org.apache.spark.sql.execution.datasources.OutputWriterFactory;
import org.apache.spark.sql.execution.datasources.parquet.ParquetFileFormat;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/**
 * A table as a folder of Parquet files. In place, each attempt of a task writes a file of its own,
 * so that nothing is renamed. While old, new and abandoned files lie side by side, a log in the
 * format of Spark's file sink says which count, and Spark's readers obey it. The log holds absolute
 * paths, so it goes when the folder is clean.
 */
public record ParquetFolder(Storage storage, Dataset<Row> table) {
  private static final String LOG = "_spark_metadata";
  private static final String SUCCESS = "_SUCCESS";

  public void writeTo(Output output) throws IOException {
    output.write(
        folder -> {
          table.write().parquet(folder.toString());
          FolderManifest.write(storage, folder, name -> true);
        },
        this::prepare);
  }

  /** Writes a folder that nobody reads until something else names it. */
  public void writeUnlisted(Path folder) throws IOException {
    if (!storage.renamesByCopying(folder)) {
      table.write().parquet(folder.toString());
      return;
    }
    Set<String> written = new HashSet<>(writeParts(folder));
    for (FileStatus abandoned :
        storage.of(folder).listStatus(folder, file -> !written.contains(file.getName()))) {
      storage.delete(abandoned.getPath());
    }
  }

  /** Whether a writer has not finished with a folder, whose files Spark then finds by the log. */
  public static boolean hasLog(Storage storage, Path folder) throws IOException {
    return storage.exists(new Path(folder, LOG));
  }

  private Output.Commit prepare(Path folder) throws IOException {
    if (!hasLog(storage, folder)) {
      log(folder, name -> name.endsWith(".parquet"));
    }
    Set<String> written = new HashSet<>(writeParts(folder));
    return () -> {
      log(folder, written::contains);
      FolderManifest.write(storage, folder, written::contains);
      storage.write(new Path(folder, SUCCESS), new byte[0]);
      written.addAll(List.of(Output.MARKER, SUCCESS));
      return written;
    };
  }

  private void log(Path folder, Predicate<String> counts) throws IOException {
    StringBuilder log = new StringBuilder("v1");
    for (FileStatus file :
        storage.of(folder).listStatus(folder, path -> counts.test(path.getName()))) {
      JsonObject entry = new JsonObject();
      entry.addProperty("path", file.getPath().toUri().toString());
      entry.addProperty("size", file.getLen());
      entry.addProperty("isDir", false);
      entry.addProperty("modificationTime", file.getModificationTime());
      entry.addProperty("blockReplication", file.getReplication());
      entry.addProperty("blockSize", file.getBlockSize());
      entry.addProperty("action", "add");
      log.append('\n').append(entry);
    }
    storage.write(new Path(folder, LOG + "/0"), log.toString().getBytes(StandardCharsets.UTF_8));
  }

  /** The names of the files. A table of no rows has one too, for its schema. */
  private List<String> writeParts(Path folder) throws IOException {
    Job job = Job.getInstance(storage.hadoop());
    StructType schema = table.schema();
    OutputWriterFactory writers =
        new ParquetFileFormat()
            .prepareWrite(
                table.sparkSession(), job, scala.collection.immutable.Map$.MODULE$.empty(), schema);
    JavaRDD<InternalRow> rows = table.queryExecution().toRdd().toJavaRDD();
    String place = folder.toString();
    String token = UUID.randomUUID().toString();
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      Shared<PackedConfiguration> hadoop =
          Shared.of(rows.context(), new PackedConfiguration(job.getConfiguration()), scratch);
      return Blocks.of(
              rows.getNumPartitions() > 0
                  ? rows
                  : JavaSparkContext.fromSparkContext(rows.context())
                      .parallelize(List.<InternalRow>of(), 1),
              own -> {
                TaskContext task = TaskContext.get();
                if (!own.hasNext() && task.partitionId() > 0) {
                  return Collections.<String>emptyIterator();
                }
                TaskAttemptContext attempt =
                    new TaskAttemptContextImpl(hadoop.get().value(), new TaskAttemptID());
                String name =
                    String.format(
                        Locale.ROOT,
                        "part-%05d-%s-%d%s",
                        task.partitionId(),
                        token,
                        task.taskAttemptId(),
                        writers.getFileExtension(attempt));
                OutputWriter writer =
                    writers.newInstance(new Path(place, name).toString(), schema, attempt);
                try {
                  own.forEachRemaining(writer::write);
                } finally {
                  writer.close();
                }
                return List.of(name).iterator();
              })
          .collect();
    }
  }
}
