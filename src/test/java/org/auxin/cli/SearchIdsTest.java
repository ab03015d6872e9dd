package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the commands name rows and queries, and what they do with the names. */
class SearchIdsTest {
  @TempDir Path folder;
  private Path items;
  private Path found;

  @BeforeEach
  void writeItems() throws IOException {
    items = padded("items.csv", "item,x,y", "101,0,1", "102,5,5", "103,9,8");
    found = folder.resolve("found.csv");
  }

  @ParameterizedTest
  @ValueSource(strings = {"knn", "search"})
  void queriesAreNamedByTheirOwnKeyOrGetAWarning(String command) throws IOException {
    List<Object> words = new ArrayList<>(List.of(command, "--base", items, "--id", "item"));
    words.addAll(List.of("--output", found, "--k", 1, "--overwrite"));
    if (command.equals("search")) {
      words.addAll(List.of("--model", hashModel(), "--rerank", 3));
    }
    Path users = padded("users.csv", "user,x,y", "2,9,9", "0,0,0");
    assertThat(CommandRun.progressOf(with(words, "--queries", users)))
        .containsOnlyOnce("positions from 0")
        .contains("no column 'item'", "--query-id user");
    assertThat(CommandRun.progressOf(with(words, "--queries", users, "--query-id", "user")))
        .doesNotContain("positions");
    assertThat(Files.readAllLines(found)).endsWith("0,1,101,1.0", "2,1,103,1.0");

    assertThat(CommandRun.refused(with(words, "--queries", users, "--query-id", "who")))
        .contains("users.csv has no column named 'who'", "--query-id");
    Path blank = padded("blank.csv", "item,x,y", "2,9,9", ",5,5");
    assertThat(CommandRun.refused(with(words, "--queries", blank)))
        .contains("blank.csv", "line 3", "the id is empty");
  }

  @Test
  void aQueryIdNeedsQueries() {
    assertThat(CommandRun.refused("knn", "--base", items, "--output", found, "--query-id", "a"))
        .contains("Add --queries");
  }

  @Test
  void positionsInPlaceOfAKeyGetAWarningFromEveryCommand() throws IOException {
    Path docs =
        padded("docs.csv", "doc_id,x,y,label", "d7,0,1,a", "d3,5,5,b", "d4,9,8,a", "d5,1,1,b");
    Path network = folder.resolve("network");
    CommandRun.ok(
        "train", "network", "--input", docs, "--id", "doc_id", "--model", network, "--rounds", 1);
    for (List<Object> words :
        List.<List<Object>>of(
            List.of("dedup", "--within", 0, "--set", "input.ignore=doc_id"),
            List.of("encode", "--model", hashModel()),
            List.of("predict", "--model", network))) {
      assertThat(
              CommandRun.progressOf(with(words, "--input", docs, "--output", found, "--overwrite")))
          .as("%s", words)
          .containsOnlyOnce("positions from 0")
          .contains("--id doc_id");
    }
  }

  @Test
  void aReportReplacesNothingUnasked() throws IOException {
    Path report = Files.writeString(folder.resolve("found.report.html"), "mine");
    for (List<Object> words :
        List.<List<Object>>of(
            List.of("knn", "--base", items), List.of("dedup", "--within", 0, "--input", items))) {
      assertThat(CommandRun.refused(with(words, "--output", found)))
          .contains("found.report.html already exists");
    }
    assertThat(report).hasContent("mine");
    assertThat(found).doesNotExist();
  }

  @ParameterizedTest
  @ValueSource(strings = {"edges.csv", "edges.parquet"})
  void theNeighboursThatKnnWritesAreAGraphsEdges(String name) throws IOException {
    Path nodes = table("nodes.csv", "id,x,label", "a,0,p", "b,1,p", "c,8,q", "d,9,q");
    CommandRun.ok("knn", "--base", nodes, "--k", 1, "--output", folder.resolve(name));
    Path model = folder.resolve("model");
    assertThat(
            CommandRun.progressOf(
                "train", "graph", "--input", folder, "--model", model, "--rounds", 1))
        .contains("2 edges")
        .doesNotContain("unknown nodes", "ignoring");
  }

  @Test
  void aSmallCommandDoesNotPayForTheSessionsShufflePartitions() throws Exception {
    SparkSession shared = TestSpark.local();
    SparkSession spark = shared.newSession();
    spark.conf().set("spark.sql.shuffle.partitions", 200);
    spark.conf().set("spark.sql.autoBroadcastJoinThreshold", -1);
    Path named = table("named.csv", "id,x", "b,0", "a,1", "c,9");
    AtomicInteger tasks = new AtomicInteger();
    SparkListener counter =
        new SparkListener() {
          @Override
          public void onTaskEnd(SparkListenerTaskEnd task) {
            tasks.incrementAndGet();
          }
        };
    spark.sparkContext().addSparkListener(counter);
    try {
      CommandRun.on(spark, "dedup", "--input", named, "--within", 1, "--output", found).succeeded();
      spark.sparkContext().listenerBus().waitUntilEmpty();
    } finally {
      spark.sparkContext().removeSparkListener(counter);
      SparkSession.setDefaultSession(shared);
    }
    assertThat(Files.readAllLines(found)).endsWith("a,a,true", "b,a,false", "c,c,true");
    assertThat(tasks.get()).isBetween(1, 99);
    assertThat(spark.conf().get("spark.sql.shuffle.partitions")).isEqualTo("200");
  }

  private Path hashModel() throws IOException {
    Path model = folder.resolve("hash");
    Stream<String> lines =
        Arrays.stream(BruteForce.rows(0, 50, 8))
            .map(row -> Arrays.toString(row).replaceAll("[\\[\\] ]", ""));
    Path rows =
        table(
            "training.csv",
            Stream.concat(Stream.of("x,y,c,d,e,f,g,h"), lines).toArray(String[]::new));
    CommandRun.ok("train", "hash", "--input", rows, "--model", model, "--bits", 8, "--rounds", 0);

    return model;
  }

  /** A table with six more columns of zeros, since a hash model needs eight features. */
  private Path padded(String name, String... lines) throws IOException {
    Arrays.setAll(lines, i -> lines[i] + (i == 0 ? ",c,d,e,f,g,h" : ",0,0,0,0,0,0"));
    return table(name, lines);
  }

  private Path table(String name, String... lines) throws IOException {
    return Files.write(folder.resolve(name), List.of(lines));
  }

  private static Object[] with(List<Object> words, Object... more) {
    return Stream.concat(words.stream(), Arrays.stream(more)).toArray();
  }
}
