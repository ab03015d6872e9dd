package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.fs.GlobalStorageStatistics;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class VectorIndexTest {
  private static final int WIDTH = 16;
  private static final String BROADCAST_THRESHOLD = "spark.sql.autoBroadcastJoinThreshold";
  private static final float[][] BASE = BruteForce.rows(0, 2000, WIDTH);
  private static final float[][] QUERIES = BruteForce.rows(50_000, 900, WIDTH);

  @TempDir Path folder;

  private String path() {
    return folder.resolve("index").toString();
  }

  @ParameterizedTest
  @EnumSource(names = {"L2", "COSINE", "DOT"})
  void aStoredIndexMeetsTheRecallAndGivesTheSameWhenCached(Metric metric) {
    try (VectorIndex index =
        builder().setMetric(metric.toString()).build(Frames.of(BASE), path())) {
      KnnJoin join = knn().setRecall(0.9);
      Map<Long, List<BruteForce.Hit>> found = Frames.lists(join.join(index, Frames.of(QUERIES)));
      assertThat(Frames.recall(found, metric, QUERIES, BASE, 10)).isBetween(0.88, 0.95);
      assertThat(Frames.lists(join.join(index.cache(), Frames.of(QUERIES)))).isEqualTo(found);
      assertThat(Frames.recall(Frames.lists(join.selfJoin(index)), metric, BASE, BASE, 10))
          .isGreaterThan(0.88);
    }
  }

  @Test
  void aRefinedIndexIsTheSameHoweverItIsSplitOrCached() {
    float[][] base = BruteForce.rows(0, 3000, 8);
    float[][] queries = BruteForce.rows(50_000, 900, 8);
    IndexBuilder builder = builder().setMetric("cosine").setOverwrite(true);
    Map<Long, List<BruteForce.Hit>> found;
    try (VectorIndex index = builder.build(Frames.of(base), path()).cache()) {
      found = Frames.lists(knn().join(index, Frames.of(queries).coalesce(1)));
    }
    assertThat(Frames.recall(found, Metric.COSINE, queries, base, 10)).isBetween(0.93, 0.98);

    TestSpark.local().conf().set(BROADCAST_THRESHOLD, "-1");
    try (VectorIndex index = builder.build(Frames.of(base).repartition(3), path()).cache()) {
      assertThat(Frames.lists(knn().join(index, Frames.of(queries)))).isEqualTo(found);
    } finally {
      TestSpark.local().conf().unset(BROADCAST_THRESHOLD);
    }
  }

  @Test
  void oneQueryReadsFewCellsAndDamageIsNamed() throws IOException {
    // The wider search of one query is a small part only of a large index.
    float[][] base = BruteForce.rows(0, 20_000, WIDTH);
    try (VectorIndex index = new IndexBuilder().build(Frames.of(base), path())) {
      Dataset<Row> one = Frames.of(new float[][] {base[5]});
      long before = bytesRead();
      assertThat(Frames.ids(Frames.lists(new KnnJoin().join(index, one)).get(0L)))
          .isEqualTo(Frames.ids(BruteForce.nearest(Metric.L2, base[5], base, 10, -1)));
      assertThat(bytesRead() - before).isBetween(1L, 4L * base.length * WIDTH * 3 / 4);

      Path part =
          files().stream()
              .filter(file -> file.getFileName().toString().startsWith("part-"))
              .findFirst()
              .orElseThrow();
      byte[] bytes = Files.readAllBytes(part);
      bytes[bytes.length / 2] ^= 1;
      Files.write(part, bytes);
      assertThatThrownBy(() -> new KnnJoin().setRecall(1).join(index, one))
          .hasMessageContainingAll("is damaged", part.getFileName().toString());
      assertThatThrownBy(() -> new KnnJoin().setMetric("dot").join(index, one))
          .hasMessageContaining("built for setMetric(\"l2\")");
    }
  }

  @Test
  void anAppendContinuesThePositionsAndChangesNoFile() throws IOException {
    float[][] all = BruteForce.rows(0, 3000, WIDTH);
    new IndexBuilder().build(Frames.of(all).where("id < 2000").drop("id"), path()).close();
    Map<Path, byte[]> before = new HashMap<>();
    for (Path file : files()) {
      before.put(file, Files.readAllBytes(file));
    }
    before.remove(folder.resolve("index/report.html"));
    try (VectorIndex index =
        new IndexBuilder().append(Frames.of(all).where("id >= 2000").drop("id"), path())) {
      assertThat(index.count()).isEqualTo(3000);
      assertThat(
              Frames.recall(
                  Frames.lists(knn().setRecall(1).selfJoin(index)), Metric.L2, all, all, 10))
          .isEqualTo(1);
    }
    before.forEach((file, bytes) -> assertThat(file).hasBinaryContent(bytes));

    // This is what a kill leaves at the last moment: every new file but the manifest.
    Files.delete(folder.resolve("index/manifest-000002"));
    try (VectorIndex old = VectorIndex.load(TestSpark.local(), path())) {
      assertThat(Frames.lists(knn().selfJoin(old))).hasSize(2000);
    }
    try (VectorIndex again =
        new IndexBuilder().append(Frames.of(all).where("id >= 2500"), path())) {
      assertThat(again.count()).isEqualTo(2500);
    }
    new IndexBuilder().setOverwrite(true).build(Frames.of(all), path()).close();
  }

  @Test
  void textIdsAreStoredAndABadAppendAddsNothing() throws IOException {
    Dataset<Row> named =
        Frames.of(Arrays.copyOf(BASE, 300)).selectExpr("concat('r', id) as id", "features");
    new IndexBuilder().build(named.where("id < 'r2'"), path()).close();
    List<Path> before = files();
    assertThatThrownBy(() -> new IndexBuilder().append(named.where("id = 'r17'"), path()))
        .hasMessageContaining("Row 'r17' of the input has an id that is in the index");
    assertThatThrownBy(() -> new IndexBuilder().append(named.drop("id"), path()))
        .hasMessageContaining("named by position");
    assertThatThrownBy(() -> new IndexBuilder().build(named, path()))
        .hasMessageContaining("setOverwrite(true)");
    assertThat(files()).isEqualTo(before);
    try (VectorIndex index = new IndexBuilder().append(named.where("id >= 'r2'"), path());
        SearchResult result = knn().setK(1).join(index, named)) {
      assertThat(result.rows().where("query = id").count()).isEqualTo(300);
    }
  }

  @Test
  void codesAreSmallAndSayWhatRecallTheyAllow() throws IOException {
    float[][] base = BruteForce.rows(0, 4000, WIDTH);
    new IndexBuilder().setBytes(4).build(Frames.of(base).where("id < 3500"), path()).close();
    assertThatThrownBy(() -> new IndexBuilder().append(Frames.of(base).where("id >= 3499"), path()))
        .hasMessageContaining("Row 3499 ");
    try (VectorIndex index =
        new IndexBuilder().append(Frames.of(base).where("id >= 3500"), path())) {
      assertThat(
              files().stream()
                  .filter(file -> file.getFileName().toString().startsWith("part-"))
                  .mapToLong(file -> file.toFile().length())
                  .sum())
          .isLessThan(4L * base.length * WIDTH / 3);
      SearchResult result = knn().setRecall(0.99).join(index.cache(), Frames.of(QUERIES));
      assertThat(result.reportHtml()).contains("cannot reach a recall of 0.99");
      double stated = result.recall();
      assertThat(Frames.recall(Frames.lists(result), Metric.L2, QUERIES, base, 10))
          .isGreaterThan(0.6)
          .isCloseTo(stated, within(0.05));
    }
  }

  private List<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(Path.of(path()))) {
      return files.sorted().toList();
    }
  }

  private static long bytesRead() {
    return GlobalStorageStatistics.INSTANCE.get("file").getLong("bytesRead");
  }

  private static KnnJoin knn() {
    return Frames.scaledDown(new KnnJoin());
  }

  private static IndexBuilder builder() {
    return Frames.scaledDown(new IndexBuilder());
  }
}
