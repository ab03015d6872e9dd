package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.auxin.sql.SqlSessions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Every kind of input, from files and from DataFrames, through every search. Each pair gives the
 * brute-force result, or is in the table of refusals.
 */
class SearchSuiteTest {
  /** Some kinds of input, the searches that refuse them, and words of the error. */
  private record Refusal(
      List<String> inputs, List<String> sources, List<String> exits, String error) {
    boolean covers(SearchInput input, String source, String exit) {
      return inputs.contains(input.title) && sources.contains(source) && exits.contains(exit);
    }

    /** As it starts a row of the manual's table. */
    String row() {
      return Stream.of(inputs, sources, exits, List.of("`" + error + "`"))
          .map(cell -> String.join(", ", cell))
          .collect(Collectors.joining(" | ", "| ", " |"));
    }
  }

  private static final List<Refusal> REFUSALS =
      List.of(
          new Refusal(
              List.of("numeric columns"),
              List.of("DataFrame"),
              List.of("knn", "dedup", "index"),
              "no column of vectors"),
          new Refusal(
              List.of(
                  "arrays of doubles", "arrays of ints", "ML Vectors", "bytes", "numeric columns"),
              List.of("file", "DataFrame"),
              List.of("SQL"),
              "DATATYPE_MISMATCH"));

  private static SparkSession extended;

  @TempDir Path folder;

  @BeforeAll
  static void startSql() {
    extended = SqlSessions.withExtension();
  }

  @ParameterizedTest
  @EnumSource(SearchInput.class)
  void everySearchGivesTheTrueResultOrAListedRefusal(SearchInput input) throws Exception {
    check(input, "file", SearchFiles.written(input, folder));
    check(input, "DataFrame", new SearchFrames(input, folder));
  }

  @Test
  void theManualListsTheSameRefusals() throws IOException {
    assertThat(Files.readString(Path.of("docs/neighbours.md")))
        .contains(REFUSALS.stream().map(Refusal::row).toList());
  }

  private static void check(SearchInput input, String from, SearchSource source) throws Exception {
    List<String> neighbours = neighbours(input);
    check(input, from, "knn", source::knn, neighbours);
    check(input, from, "dedup", source::dedup, groups(input));
    check(input, from, "index", source::index, neighbours);
    check(input, from, "SQL", () -> sql(input, source), pairs(input));
  }

  private static void check(
      SearchInput input,
      String from,
      String exit,
      Callable<List<String>> search,
      List<String> truth)
      throws Exception {
    String pair = input + " from a " + from + " through " + exit;
    Optional<Refusal> refusal =
        REFUSALS.stream().filter(listed -> listed.covers(input, from, exit)).findFirst();
    if (refusal.isPresent()) {
      assertThatThrownBy(search::call, pair).hasMessageContaining(refusal.get().error());
    } else {
      assertThat(search.call()).as(pair).containsExactlyInAnyOrderElementsOf(truth);
    }
  }

  /** SQL has no positions, so rows without ids are told apart by their first values. */
  private static List<String> sql(SearchInput input, SearchSource source) {
    SparkSession spark = extended;
    source.table(spark, true).createOrReplaceTempView("b");
    source.table(spark, false).createOrReplaceTempView("q");
    Dataset<Row> joined =
        spark.sql(
            "SELECT q.%1$s, b.%1$s FROM q JOIN b APPROX NEAREST %2$d BY DISTANCE vector_l2_distance(q.%3$s, b.%3$s)"
                .formatted(
                    input.idColumn == null ? "features[0]" : input.idColumn,
                    SearchSource.K,
                    input.vectorColumn()));
    assertThat(joined.queryExecution().executedPlan().toString()).contains("AuxinNearestJoin");
    return SearchSource.lines(joined);
  }

  private static List<String> neighbours(SearchInput input) {
    List<String> lines = new ArrayList<>();
    for (int query = 0; query < SearchInput.QUERIES.length; query++) {
      int rank = 0;
      for (BruteForce.Hit hit : nearest(query)) {
        lines.add(
            input.queryId(query)
                + ","
                + ++rank
                + ","
                + input.id((int) hit.id())
                + ","
                + hit.distance());
      }
    }
    return lines;
  }

  private static List<String> pairs(SearchInput input) {
    List<String> lines = new ArrayList<>();
    for (int query = 0; query < SearchInput.QUERIES.length; query++) {
      for (BruteForce.Hit hit : nearest(query)) {
        int row = (int) hit.id();
        lines.add(
            input.idColumn == null
                ? SearchInput.QUERIES[query][0] + "," + SearchInput.BASE[row][0]
                : input.queryId(query) + "," + input.id(row));
      }
    }
    return lines;
  }

  private static List<BruteForce.Hit> nearest(int query) {
    return BruteForce.nearest(
        Metric.L2, SearchInput.QUERIES[query], SearchInput.BASE, SearchSource.K, -1);
  }

  private static List<String> groups(SearchInput input) {
    int[] groups = BruteForce.groups(Metric.L2, SearchInput.BASE, SearchInput.WITHIN);
    return IntStream.range(0, groups.length)
        .mapToObj(row -> input.id(row) + "," + input.id(groups[row]) + "," + (groups[row] == row))
        .toList();
  }
}
