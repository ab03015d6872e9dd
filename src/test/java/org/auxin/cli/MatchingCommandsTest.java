package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The flags for texts, conditions, audits and the upkeep of an index, on files. */
class MatchingCommandsTest {
  @TempDir Path folder;

  private Path file(String name, String... lines) throws IOException {
    return Files.write(folder.resolve(name), List.of(lines));
  }

  private List<String> run(Object... words) throws IOException {
    Path output = folder.resolve("out.csv");
    CommandRun.ok(
        Stream.concat(Arrays.stream(words), Stream.of("--output", output, "--overwrite"))
            .toArray());
    return Files.readAllLines(output);
  }

  @Test
  void twoCataloguesAreMatchedByTheirOwnColumns() throws IOException {
    Path base =
        file(
            "base.csv",
            "sku;Name;position;shop",
            "007;Sony turntable;1;1",
            "008;Sony turntable;2;2",
            "009;Bose speaker;3;2",
            "010;;4;2");
    Path queries =
        file(
            "queries.jsonl",
            "{\"title\": \"SONY Turn-table\", \"shop\": 2.0}",
            "{\"title\": \"bose speaker\", \"shop\": 2}");
    assertThat(
            run(
                "knn",
                "--base",
                base,
                "--id",
                "sku",
                "--text",
                "name",
                "--queries",
                queries,
                "--query-text",
                "title",
                "--same",
                "shop",
                "--k",
                1,
                "--carry",
                "title,position"))
        .containsExactly(
            "query,rank,id,distance,query_title,position",
            "0,1,008,0.0,SONY Turn-table,2",
            "1,1,009,0.0,bose speaker,3");
    assertThat(
            CommandRun.refused(
                "knn", "--base", base, "--text", "title", "--output", folder.resolve("no.csv")))
        .contains("base.csv has no column named 'title'", "--text");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aColumnOfAConditionIsNoFeature(boolean parquet) throws IOException {
    Path rows =
        file("rows.csv", "x,kind,y,title", "0,100,0,a", "1,100,0,b", "3,200,0,c", "7,300,0,d");
    if (parquet) {
      Dataset<Row> table =
          TestSpark.local()
              .read()
              .option("header", true)
              .option("inferSchema", true)
              .csv(rows.toString());
      rows = folder.resolve("rows");
      table
          .selectExpr("array(x, y) as v", "kind", "title")
          .write()
          .option("maxRecordsPerFile", 3)
          .parquet(rows.toString());
    }
    Path seen = file("seen.csv", "query,id", "3,2");
    assertThat(
            run(
                "knn",
                "--base",
                rows,
                "--different",
                "kind",
                "--exclude",
                seen,
                "--within",
                40,
                "--k",
                1,
                "--carry",
                "title"))
        .containsExactly(
            "query,rank,id,distance,query_title,title",
            "0,1,2,9.0,a,c",
            "1,1,2,4.0,b,c",
            "2,1,1,4.0,c,b",
            "3,1,1,36.0,d,b");
  }

  @Test
  void aBatchIsCleanedAgainstACorpusWithItsMatches() throws IOException {
    Path corpus = file("corpus.csv", "id,v", "old,\"[1.0, 0.0]\"");
    Path batch =
        file(
            "batch.csv",
            "id,v,score",
            "a,\"[2.0, 0.0]\",1",
            "b,\"[0.0, 1.0]\",1",
            "c,\"[0.0, 2.0]\",5",
            "d,,9",
            "e,\"[0.0, 0.0]\",9");
    Path matches = folder.resolve("matches.csv");
    assertThat(
            run(
                "dedup",
                "--input",
                batch,
                "--against",
                corpus,
                "--metric",
                "cosine",
                "--within",
                0.01,
                "--keep-max",
                "score",
                "--matches",
                matches))
        .containsExactly(
            "id,group,keep", "a,old,false", "b,c,false", "c,c,true", "d,d,true", "e,e,true");
    assertThat(Files.readAllLines(matches))
        .containsExactly("id,match,distance", "a,old,0.0", "b,c,0.0");
    assertThat(
            CommandRun.refused(
                "dedup",
                "--input",
                batch,
                "--within",
                0,
                "--output",
                folder.resolve("new.csv"),
                "--matches",
                batch,
                "--overwrite"))
        .contains("both read and written");
  }

  @Test
  void aRowOfEmptyFieldsIsKept() throws IOException {
    assertThat(
            run(
                "dedup",
                "--input",
                file("rows.csv", "id,x,y", "a,,", "b,1,2", "c,NaN,NaN", "d,1,2"),
                "--within",
                0))
        .containsExactly("id,group,keep", "a,a,true", "b,b,true", "c,c,true", "d,b,false");
  }

  @Test
  void theLabelsOfALibsvmFileAreAColumn() throws IOException {
    Path rows = file("rows.libsvm", "1 1:1", "1 1:2", "2 1:4");
    assertThat(run("knn", "--base", rows, "--different", "label", "--k", 1, "--carry", "label"))
        .containsExactly(
            "query,rank,id,distance,query_label,label",
            "0,1,2,9.0,1,2",
            "1,1,2,4.0,1,2",
            "2,1,1,4.0,2,1");
    assertThat(
            CommandRun.refused(
                "knn", "--base", rows, "--same", "shop", "--output", folder.resolve("no.csv")))
        .contains("has no named columns");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name/Ada Byron/Alan Turing/ada byron",
        "full name/Ada Byron/Alan Turing/ada byron",
        "\"address\"/12 High Street/4 Low Road/12 high street",
        "name,/Ada Byron,/Alan Turing,/ada byron,",
        "tags/red;round/green;long/Red;Round",
        "review/It broke on day one/Fine/It broke on day one!"
      })
  void aSingleColumnOfTextIsNotSplit(String lines) throws IOException {
    String[] rows = lines.split("/");
    String name = rows[0].replaceAll("[\",]", "");
    assertThat(run("dedup", "--input", file("texts.csv", rows), "--text", name, "--within", 0))
        .containsExactlyInAnyOrder("id,group,keep", "0,0,true", "1,1,true", "2,0,false");
  }

  @Test
  void aSingleColumnOfTextShowsWithoutItsName() throws IOException {
    Path names = file("names.csv", "name", "Ada Byron", "Alan Turing");
    Path sentences = file("said.csv", "what was said", "No", "Not now", "It is too late for that");
    for (Path file : List.of(names, sentences)) {
      assertThat(Inputs.columnNames(TestSpark.local(), file.toString(), ReadOptions.defaults()))
          .containsExactly(Files.readAllLines(file).get(0));
    }
  }

  @Test
  void anIndexIsKeptUpFromFiles() throws IOException {
    Path index = folder.resolve("index");
    CommandRun.ok(
        "index",
        "--input",
        file("first.csv", "id,x,y", "1,0,0", "2,5,0", "3,9,0"),
        "--output",
        index,
        "--upsert");
    Path second = file("second.csv", "id,x,y", "2,1,0", "4,2,0");
    assertThat(CommandRun.progressOf("index", "--input", second, "--output", index, "--upsert"))
        .contains("Added 1 row and replaced 1");
    assertThat(
            CommandRun.progressOf(
                "index", "--delete", file("gone.csv", "id", "1", "77"), "--output", index))
        .contains("Deleted 1 row", "no row for 1 id");
    assertThat(CommandRun.ok("index", "--compact", "--output", index).out()).contains("3 rows");
    assertThat(run("knn", "--base", index, "--k", 1))
        .containsExactly("query,rank,id,distance", "2,1,4,1.0", "3,1,4,49.0", "4,1,2,1.0");
    assertThat(
            run(
                "dedup",
                "--input",
                file("new.csv", "id,x,y", "8,9,0", "9,20,0"),
                "--against",
                index,
                "--within",
                0))
        .containsExactly("id,group,keep", "8,3,false", "9,9,true");
    assertThat(CommandRun.refused("index", "--input", second, "--compact", "--output", index))
        .contains("takes no --input");
    assertThat(
            CommandRun.refused(
                "index", "--delete", file("other.csv", "key", "1"), "--output", index))
        .contains("with the column id");
  }
}
