package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.search.BruteForce;
import org.auxin.spark.storage.Output;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An index whose files are lost, or that several jobs write at once. */
class IndexFaultsTest {
  /** What another job does, once, while the append under test runs. */
  private static final AtomicReference<Callable<?>> MEANWHILE = new AtomicReference<>();

  @TempDir Path folder;
  private Path index;
  private final Dataset<Row> rows =
      Frames.of(BruteForce.rows(0, 300, 4))
          .selectExpr("id as n", "concat('r', id) as id", "features");

  /** A store on which a rival's rename lands just after this job's, and replaces it. */
  public static final class LastWriterWins extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("racy:///");
    }

    @Override
    protected OutputStream createOutputStreamWithMode(
        org.apache.hadoop.fs.Path file, boolean append, FsPermission mode) throws IOException {
      return new FilterOutputStream(super.createOutputStreamWithMode(file, append, mode)) {
        @Override
        public void close() throws IOException {
          super.close();
          if (file.getName().startsWith("manifest-")) {
            letTheOtherJobRun();
          }
        }
      };
    }
  }

  @BeforeEach
  void build() {
    index = folder.resolve("index");
    new IndexBuilder().build(rows.where("n < 200"), index.toString()).close();
  }

  @Test
  void aMissingOrChangedFileOfIdsIsDamage() throws IOException {
    new IndexBuilder().append(rows.where("n >= 200"), index.toString()).close();
    Path file = idFile(index);
    byte[] bytes = Files.readAllBytes(file);
    bytes[bytes.length / 4] ^= 1;
    Files.write(file, bytes);
    assertDamaged(index, rows, file.getFileName().toString());
    Files.delete(file);
    assertDamaged(index, rows, file.getFileName().toString());
    assertThatThrownBy(() -> new IndexBuilder().append(rows.limit(1), index.toString()))
        .hasMessageContaining("is damaged");
  }

  @Test
  void anIndexWithoutChecksumsIsCheckedByCount() throws IOException {
    Path old = folder.resolve("old");
    FileUtils.copyDirectory(
        Path.of("src/test/resources/formats/b37963e/named-index/stored").toFile(), old.toFile());
    Path file = idFile(old);
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 100));
    assertDamaged(old, rows, "part-ids-");
    Files.delete(file);
    assertDamaged(old, rows, file.getParent().getFileName().toString());
  }

  @Test
  void anAppendThatOverlapsARebuildIsRefusedAndLeavesNothing() throws IOException {
    Path rebuilt = folder.resolve("rebuilt");
    new IndexBuilder().build(rows.where("n < 50"), rebuilt.toString()).close();
    List<String> expected = entries(rebuilt);
    // Without ids, the append reads nothing of the old index but its manifest.
    new IndexBuilder().setOverwrite(true).build(rows.select("features"), index.toString()).close();
    MEANWHILE.set(
        () -> {
          Files.move(index, folder.resolve("replaced"));
          return Files.move(rebuilt, index);
        });
    assertThatThrownBy(
            () -> new IndexBuilder().append(overtaken(rows.select("features")), index.toString()))
        .hasMessageContainingAll("Another job replaced the index", "changed nothing");
    assertThat(entries(index)).isEqualTo(expected);
  }

  @ParameterizedTest(name = "on {0}")
  @ValueSource(strings = {"file://", "racy://"})
  void ofTwoAppendsAtOnceOneIsRefusedAndLeavesNothing(String scheme) throws IOException {
    TestSpark.context().hadoopConfiguration().set("fs.racy.impl", LastWriterWins.class.getName());
    Path rival = folder.resolve("rival");
    FileUtils.copyDirectory(index.toFile(), rival.toFile());
    new IndexBuilder().append(rows.where("n >= 250"), rival.toString()).close();
    MEANWHILE.set(
        () -> {
          FileUtils.copyDirectory(rival.toFile(), index.toFile());
          return index;
        });
    Dataset<Row> more = rows.where("n between 200 and 249");
    Dataset<Row> given = scheme.equals("file://") ? overtaken(more) : more;
    assertThatThrownBy(() -> new IndexBuilder().append(given, scheme + index))
        .hasMessageContainingAll("Another job changed the index", "changed nothing");
    assertThat(entries(index)).isEqualTo(entries(rival));
  }

  @Test
  void anAppendSweepsAwayTheFilesOfAKilledOne() throws IOException {
    List<String> first = entries(index);
    new IndexBuilder().append(rows.where("n >= 200"), index.toString()).close();
    Files.delete(index.resolve("manifest-000002"));
    List<String> orphans = new ArrayList<>(entries(index));
    orphans.removeAll(first);
    new IndexBuilder().append(rows.where("n >= 200"), index.toString()).close();
    assertThat(entries(index)).containsAll(first).doesNotContainAnyElementsOf(orphans);
  }

  @Test
  void appendingNoRowsChangesNothing() throws IOException {
    List<String> before = entries(index);
    try (VectorIndex same = new IndexBuilder().append(rows.limit(0), index.toString())) {
      assertThat(same.count()).isEqualTo(200);
    }
    Path header = Files.writeString(folder.resolve("none.csv"), "id,a,b,c,d\n");
    assertThat(CommandRun.progressOf("index", "--input", header, "--output", index, "--append"))
        .contains("no rows to append");
    assertThat(entries(index)).isEqualTo(before);
  }

  @Test
  void anOpenIndexThatWasRebuiltSaysSo() {
    for (int build = 0; build < 2; build++) {
      // The first has files of ids, and the second only cells.
      try (VectorIndex open = VectorIndex.load(TestSpark.local(), index.toString())) {
        new IndexBuilder().setOverwrite(true).setIdCol("n").build(rows, index.toString()).close();
        assertThatThrownBy(() -> new KnnJoin().join(open, rows.limit(1)))
            .hasMessageContaining("was replaced after it was opened");
      }
    }
  }

  @Test
  void cachingWorksAgainAfterItHasFailed() throws IOException {
    try (VectorIndex open = VectorIndex.load(TestSpark.local(), index.toString())) {
      for (String name : entries(index)) {
        if (name.startsWith("part-") && Files.isRegularFile(index.resolve(name))) {
          Path away = Files.move(index.resolve(name), folder.resolve("away"));
          assertThatThrownBy(open::cache).hasMessageContainingAll("is damaged", name);
          Files.move(away, index.resolve(name));
        }
      }
      try (SearchResult result = new KnnJoin().setK(1).join(open.cache(), rows)) {
        assertThat(result.rows().where("query = id").count()).isEqualTo(200);
      }
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void anAppendOnAFullDiskNamesThePathAndLeavesNothing() throws IOException {
    TestSpark.context()
        .hadoopConfiguration()
        .set("fs.full.impl", "org.auxin.spark.FullDiskTest$Full");
    List<String> before = entries(index);
    assertThatThrownBy(() -> new IndexBuilder().append(rows.where("n >= 200"), "full://" + index))
        .hasMessageStartingWith("Cannot write to full://" + index + ": No space left on device.");
    assertThat(entries(index)).isEqualTo(before);
  }

  @Test
  void aBuildDoesNotReplaceTheFilesThatItReads() throws IOException {
    Path vectors = folder.resolve("my vectors");
    rows.write().parquet(vectors.toString());
    Files.createFile(vectors.resolve(Output.MARKER));
    List<String> before = entries(vectors);
    Dataset<Row> read = TestSpark.local().read().parquet(vectors.toString());
    assertThatThrownBy(() -> new IndexBuilder().setOverwrite(true).build(read, vectors.toString()))
        .hasMessageContaining("both read and written");
    assertThat(entries(vectors)).isEqualTo(before);
  }

  /** The same rows, whose first reading lets the other job run. */
  private static Dataset<Row> overtaken(Dataset<Row> rows) {
    return rows.sparkSession()
        .createDataFrame(
            rows.javaRDD()
                .map(
                    row -> {
                      letTheOtherJobRun();
                      return row;
                    }),
            rows.schema());
  }

  private static synchronized void letTheOtherJobRun() {
    Callable<?> job = MEANWHILE.getAndSet(null);
    if (job != null) {
      assertThatCode(job::call).doesNotThrowAnyException();
    }
  }

  private static void assertDamaged(Path place, Dataset<Row> queries, String file) {
    try (VectorIndex open = VectorIndex.load(TestSpark.local(), place.toString())) {
      assertThatThrownBy(() -> new KnnJoin().join(open, queries))
          .hasMessageContainingAll("is damaged", file);
    }
  }

  private static Path idFile(Path place) throws IOException {
    try (Stream<Path> files = Files.walk(place)) {
      return files.filter(file -> file.toString().endsWith(".parquet")).findFirst().orElseThrow();
    }
  }

  private static List<String> entries(Path place) throws IOException {
    try (Stream<Path> files = Files.list(place)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }
}
