package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.sql.SqlSessions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Every kind of id and of vector through texts, conditions, an audit, the upkeep of an index and
 * the table function. The commands call the Java classes, so they test both.
 */
@Tag("acceptance")
class MatchingSuiteTest {
  private static final int ROWS = SearchInput.BASE.length;

  @TempDir Path folder;

  private SearchInput input;

  @ParameterizedTest
  @EnumSource(SearchInput.class)
  void everyWayGivesTheTrueResult(SearchInput kind) throws IOException {
    input = kind;
    Path base = written("base", 0, ROWS);
    Path queries = written("queries", ROWS, ROWS + 1);
    // The query's nearest rows are 0, 7 and 8.
    Path seen =
        Files.write(
            folder.resolve("seen.csv"), List.of("query,id", input.queryId(0) + "," + input.id(0)));
    assertThat(
            run(
                "knn",
                "--base",
                base,
                "--queries",
                queries,
                "--k",
                1,
                "--same",
                "shop",
                "--exclude",
                seen,
                "--carry",
                "shop"))
        .containsExactly(input.queryId(0) + ",1," + input.id(7) + ",225.0,7,7");
    assertThat(run("knn", "--base", base, "--text", "name", "--within", 0)).isEmpty();
    assertThat(run("knn", "--base", base, "--queries", base, "--text", "name", "--within", 0))
        .containsExactlyInAnyOrderElementsOf(
            IntStream.range(0, ROWS)
                .mapToObj(row -> input.id(row) + ",1," + input.id(row) + ",0.0")
                .toList());
    Path matches = folder.resolve("matches.csv");
    run(
        "dedup",
        "--input",
        base,
        "--within",
        SearchInput.WITHIN,
        "--same",
        "shop",
        "--no-chains",
        "--matches",
        matches);
    assertThat(Files.readAllLines(matches))
        .containsExactlyInAnyOrder(
            "id,match,distance",
            input.id(3) + "," + input.id(2) + ",2.0",
            input.id(7) + "," + input.id(0) + ",2.0");
    keepUpAnIndex();
  }

  private void keepUpAnIndex() throws IOException {
    Path index = folder.resolve("index");
    command("index", "--input", written("first", 0, SearchInput.BUILT), "--output", index);
    command(
        "index",
        "--input",
        input.idColumn == null ? written("rest", SearchInput.BUILT, ROWS) : written("all", 0, ROWS),
        "--output",
        index,
        input.idColumn == null ? "--append" : "--upsert");
    CommandRun.ok(
        "index",
        "--delete",
        Files.write(folder.resolve("gone.csv"), List.of("id", input.id(0))),
        "--output",
        index);
    CommandRun.ok("index", "--compact", "--output", index);
    assertThat(
            run(
                "dedup",
                "--input",
                written("new", 0, 1),
                "--against",
                index,
                "--within",
                SearchInput.WITHIN))
        .containsExactly(input.id(0) + "," + input.id(7) + ",false");
    if (input != SearchInput.NUMERIC_COLUMNS) {
      SparkSession spark = SqlSessions.withExtension();
      input.rows(spark, ROWS, ROWS + 1).createOrReplaceTempView("q");
      assertThat(
              SearchSource.lines(
                  spark.sql(
                      "SELECT * FROM auxin_knn('"
                          + index
                          + "', 'q', k => 1"
                          + (input == SearchInput.NAMED_KEY ? ", idCol => 'doc_id')" : ")"))))
          .containsExactly(input.queryId(0) + ",1," + input.id(7) + ",225.0");
    }
  }

  /** The rows for an index have no other columns, and the others a shop and a name. */
  private Path written(String name, int from, int to) {
    Dataset<Row> rows = input.rows(TestSpark.local(), from, to).coalesce(1);
    Path path = folder.resolve(name);
    (List.of("base", "queries").contains(name)
            ? rows.selectExpr(
                "*", "7 as shop", "md5(string(monotonically_increasing_id())) as name")
            : rows)
        .write()
        .format(input.format())
        .option("header", true)
        .save(path.toString());
    return path;
  }

  private List<String> run(Object... words) throws IOException {
    Path output = Files.createTempDirectory(folder, "result").resolve("rows.csv");
    command(Stream.concat(Arrays.stream(words), Stream.of("--output", output)).toArray());
    return Files.readAllLines(output).stream().skip(1).toList();
  }

  private void command(Object... words) {
    List<Object> all = new ArrayList<>(List.of(words));
    if (input == SearchInput.NAMED_KEY) {
      all.addAll(List.of("--id", input.idColumn));
    }
    if (input == SearchInput.NUMERIC_COLUMNS && all.contains("--same")) {
      all.addAll(List.of("--set", "input.ignore=name"));
    }
    CommandRun.ok(all.toArray());
  }
}
