package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Deleting, replacing and compacting the rows of a stored index. */
class IndexUpkeepTest {
  private static final float[][] ROWS = BruteForce.rows(0, 700, 8);

  @TempDir Path folder;

  private final SparkSession spark = TestSpark.local();

  private String index() {
    return folder.resolve("index").toString();
  }

  private static Dataset<Row> named(Dataset<Row> rows, boolean text) {
    return rows.selectExpr(text ? "concat('person-', id, '@example.org') as id" : "id", "features");
  }

  @ParameterizedTest(name = "text ids: {0}, bytes: {1}, rerank: {2}")
  @CsvSource({"true, 0, false", "false, 4, false", "false, 4, true"})
  void theIndexHasWhatWasLastWrittenAndCompactionErasesTheRest(
      boolean text, int bytes, boolean rerank) throws IOException {
    float[][] rows = ROWS.clone();
    rows[1] = rows[0];
    rows[2] = new float[] {911.5f, 912.5f, 913.5f, 914.5f, 915.5f, 916.5f, 917.5f, 918.5f};
    Dataset<Row> all = Frames.of(rows);
    IndexBuilder builder = new IndexBuilder();
    new IndexBuilder()
        .setBytes(bytes)
        .setRerank(rerank)
        .build(named(all.where("id < 600"), text), index())
        .close();
    // The rows from 500 to 599 get the vectors of the last hundred, which also come under their own
    // ids.
    Dataset<Row> batch =
        named(
            all.where("id >= 600")
                .selectExpr("id - 100 as id", "features")
                .union(all.where("id >= 600")),
            text);
    builder.upsert(batch, index()).close();
    Dataset<Row> unwanted = named(all.where("id between 1 and 50"), text).select("id");
    builder.delete(unwanted, index()).close();
    Map<Path, Long> files = files();
    builder.upsert(batch, index()).close();
    builder.delete(unwanted, index()).close();
    assertThat(files()).as("a replay changes nothing").isEqualTo(files);
    Dataset<Row> expected = named(all.where("id = 0 or id between 51 and 499"), text).union(batch);
    Map<Object, List<Float>> before = vectors();
    assertThat(before.keySet()).isEqualTo(vectors(expected).keySet());
    if (bytes == 0 || rerank) {
      assertThat(before).isEqualTo(vectors(expected));
      assertThat(holds(rows[2])).isTrue();
    }
    try (VectorIndex compact = builder.compact(spark, index());
        SearchResult found = new KnnJoin().setK(650).join(compact, all.limit(1))) {
      assertThat(compact.count()).isEqualTo(650);
      assertThat(found.rows().select("id").collectAsList().stream().map(row -> row.get(0)))
          .containsExactlyInAnyOrderElementsOf(before.keySet());
    }
    // A code is rounded anew when it is decoded among other rows.
    assertThat(vectors())
        .usingRecursiveComparison()
        .withEqualsForType(
            (a, b) -> Math.abs(a - b) <= (bytes > 0 && !rerank ? 1e-4 : 0), Float.class)
        .isEqualTo(before);
    assertThat(holds(rows[2])).isFalse();
    assertThat(
            files().keySet().stream()
                .filter(files::containsKey)
                .map(file -> file.getFileName().toString()))
        .allMatch(name -> name.matches(".*(_AUXIN|report.html).*"));
    if (text) {
      assertThat(spark.read().parquet(index() + "/part-ids-*").count()).isEqualTo(650);
    }
    files = files();
    builder.compact(spark, index()).close();
    if (bytes == 0 || rerank) {
      builder.upsert(batch, index()).close();
    }
    assertThat(files()).isEqualTo(files);
  }

  @Test
  void aDeletedIdMayComeBackAndAnEmptiedIndexGrowsAgain() {
    Dataset<Row> rows = named(Frames.of(ROWS).where("id < 30"), true);
    IndexBuilder builder = new IndexBuilder().setMetric("cosine");
    assertThat(builder.upsert(rows.limit(0), index())).isNull();
    builder.upsert(rows, index()).close();
    builder.delete(rows, index()).close();
    assertThat(builder.append(rows, index()).count()).isEqualTo(30);
    builder.delete(rows, index()).close();
    try (VectorIndex empty = builder.compact(spark, index())) {
      assertThatThrownBy(() -> new KnnJoin().join(empty, rows))
          .hasMessageContaining("have been deleted");
    }
    assertThat(builder.upsert(rows, index()).count()).isEqualTo(30);
    assertThatThrownBy(
            () -> builder.upsert(spark.sql("select 'bad' as id, array(1f) as features"), index()))
        .hasMessageStartingWith("Row 'bad' of column features has 1 features");
    assertThatThrownBy(() -> builder.upsert(rows.drop("id"), index()))
        .hasMessageContaining("finds rows by their ids");
  }

  @Test
  void aReaderKeepsItsStateUntilACompactionTakesTheFiles() {
    Dataset<Row> rows = named(Frames.of(ROWS).where("id < 30"), true);
    try (VectorIndex open = new IndexBuilder().build(rows, index())) {
      new IndexBuilder().delete(rows.orderBy("id").limit(10), index()).close();
      try (SearchResult earlier = new KnnJoin().setK(30).join(open, rows.limit(1))) {
        new IndexBuilder().compact(spark, index()).close();
        assertThat(earlier.rows().select("id").distinct().count()).isEqualTo(30);
      }
      try (SearchResult later = new KnnJoin().setK(30).join(open, rows.limit(1))) {
        assertThat(later.rows().count()).isEqualTo(20);
      }
    }
  }

  @Test
  void writersAtOnceLoseNothing() {
    Dataset<Row> rows = Frames.of(ROWS);
    new IndexBuilder().build(rows.where("id < 400"), index()).close();
    new IndexBuilder().delete(rows.where("id = 0"), index()).close();
    ExecutorService threads = Executors.newCachedThreadPool();
    Stream.<Supplier<VectorIndex>>of(
            () -> new IndexBuilder().upsert(rows.where("id between 400 and 549"), index()),
            () -> new IndexBuilder().upsert(rows.where("id >= 550"), index()),
            () -> new IndexBuilder().delete(rows.where("id < 100"), index()),
            () -> new IndexBuilder().compact(spark, index()))
        .map(change -> CompletableFuture.supplyAsync(change, threads))
        .toList()
        .forEach(done -> done.join().close());
    threads.shutdown();
    assertThat(vectors()).isEqualTo(vectors(rows.where("id >= 100")));
  }

  @Test
  void aCompactionThatWasKilledAfterItsCommitIsFinishedByTheNext() throws IOException {
    new IndexBuilder().build(Frames.of(ROWS), index()).close();
    new IndexBuilder().delete(spark.range(1), index()).close();
    File saved = folder.resolve("saved").toFile();
    FileUtils.copyDirectory(new File(index()), saved);
    new IndexBuilder().compact(spark, index()).close();
    FileUtils.copyDirectory(saved, new File(index()));
    assertThat(vectors()).hasSize(699);
    assertThat(holds(ROWS[0])).isTrue();
    new IndexBuilder().compact(spark, index()).close();
    assertThat(holds(ROWS[0])).isFalse();
  }

  @Test
  void anIndexOfTheFirstVersionLosesRowsToo() throws IOException {
    FileUtils.copyDirectory(
        new File("src/test/resources/formats/b37963e/named-index/stored"), new File(index()));
    Map<Object, List<Float>> before = vectors();
    Object gone = before.keySet().iterator().next();
    new IndexBuilder().delete(spark.range(1).select(functions.lit(gone).as("id")), index()).close();
    before.remove(gone);
    assertThat(vectors().keySet()).isEqualTo(before.keySet());
    new IndexBuilder().compact(spark, index()).close();
    assertThat(vectors().keySet()).isEqualTo(before.keySet());
  }

  private Map<Object, List<Float>> vectors() {
    try (VectorIndex open = VectorIndex.load(spark, index())) {
      return vectors(open.rows());
    }
  }

  private static Map<Object, List<Float>> vectors(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .collect(Collectors.toMap(row -> row.get(0), row -> List.copyOf(row.<Float>getList(1))));
  }

  /** Each file with the time that it was written. */
  private Map<Path, Long> files() throws IOException {
    try (Stream<Path> all = Files.walk(Path.of(index()))) {
      return all.filter(Files::isRegularFile)
          .collect(Collectors.toMap(file -> file, file -> file.toFile().lastModified()));
    }
  }

  /** Whether some file has the bytes of a vector. */
  private boolean holds(float[] vector) throws IOException {
    ByteBuffer bytes =
        ByteBuffer.allocate(Float.BYTES * vector.length).order(ByteOrder.LITTLE_ENDIAN);
    bytes.asFloatBuffer().put(vector);
    for (Path file : files().keySet()) {
      if (Files.readString(file, StandardCharsets.ISO_8859_1)
          .contains(new String(bytes.array(), StandardCharsets.ISO_8859_1))) {
        return true;
      }
    }
    return false;
  }
}
