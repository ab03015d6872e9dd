package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.config.Caller;
import org.auxin.error.UserException;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.ReadOptions.LabelUse;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.junit.jupiter.api.io.TempDir;

/** Writes files, reads them through Spark and shows each row as "position id features label". */
public abstract class ReaderFixture {
  public static final ReadOptions PLAIN = ReadOptions.defaults();
  static final ReadOptions LABELLED = PLAIN.labels(LabelUse.REQUIRED);

  @TempDir Path folder;

  /** A session of the test's own, so that its settings reach no other test. */
  public final SparkSession spark = TestSpark.local().newSession();

  String write(String name, byte[] content) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.write(folder.resolve(name), content).toString();
  }

  public String write(String name, String content) throws IOException {
    return write(name, Samples.utf8(content));
  }

  public void splitEvery(int bytes) {
    spark.conf().set("spark.sql.files.maxPartitionBytes", bytes + "b");
  }

  List<String> read(String path, ReadOptions options) {
    return shown(Inputs.read(spark, path, options));
  }

  InputSpec layout(String path, ReadOptions options) {
    return FeatureColumn.specOf(Inputs.read(spark, path, options).schema().apply("features"));
  }

  /** The options with which a model trained on this file reads new rows. */
  ReadOptions like(String path, ReadOptions training) {
    return PLAIN.labels(LabelUse.OPTIONAL).like(layout(path, training));
  }

  public void assertRefused(String path, ReadOptions options, String... words) {
    Throwable failure = catchThrowable(() -> read(path, options));
    assertThat(failure).isNotNull();
    assertThat(UserException.behind(failure).orElseThrow(() -> new AssertionError(failure)))
        .hasMessageContainingAll(words);
  }

  static String notesOf(Runnable reading) {
    PrintStream original = System.err;
    ByteArrayOutputStream notes = new ByteArrayOutputStream();
    System.setErr(new PrintStream(notes, true, StandardCharsets.UTF_8));
    try {
      Caller.asCommandLine(
          () -> {
            reading.run();
            return 0;
          });
    } finally {
      System.setErr(original);
    }
    return notes.toString(StandardCharsets.UTF_8);
  }

  static List<String> shown(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .sorted(Comparator.comparingLong(row -> row.getLong(0)))
        .map(
            row ->
                IntStream.range(0, row.size())
                    .mapToObj(i -> shown(row, i))
                    .collect(Collectors.joining(" ")))
        .toList();
  }

  private static String shown(Row row, int field) {
    if (row.get(field) instanceof byte[] bytes) {
      return "bytes" + Arrays.toString(bytes);
    }
    boolean array = row.schema().fields()[field].dataType().typeName().equals("array");
    return String.valueOf(array ? row.getList(field) : row.get(field));
  }
}
