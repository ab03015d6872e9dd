package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.auxin.cluster.ModelKind;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NeighbourCommandsTest {
  @TempDir Path folder;

  private Path table(String name, String... lines) throws IOException {
    return Files.write(folder.resolve(name), List.of(lines));
  }

  @Test
  void knnNamesRowsByTheirIdColumnAndWritesAReport() throws IOException {
    Path base = table("base.csv", "id,x,y", "=a,0,1", "b,0,3", "c,4,0");
    Path found = folder.resolve("found.csv");
    assertThat(CommandRun.ok("knn", "--base", base, "--output", found, "--k", 1).out())
        .contains("Recall 1", "found.report.html");
    assertThat(Files.readAllLines(found))
        .containsExactly("query,rank,id,distance", "'=a,1,b,4.0", "b,1,'=a,4.0", "c,1,'=a,17.0");
    assertThat(folder.resolve("found.report.html")).content().contains("Nearest neighbours");

    assertThat(CommandRun.refused("knn", "--base", base, "--output", found))
        .contains("--overwrite");
    CommandRun.ok(
        "knn",
        "--base",
        base,
        "--queries",
        table("q.csv", "y,x", "1,1"),
        "--output",
        found,
        "--k",
        1,
        "--metric",
        "dot",
        "--overwrite");
    assertThat(Files.readAllLines(found)).containsExactly("query,rank,id,distance", "0,1,c,-4.0");
  }

  @Test
  void anIndexIsBuiltAppendedToAndSearched() throws IOException {
    Path index = folder.resolve("index");
    Path found = folder.resolve("found.csv");
    CommandRun.ok(
        "index",
        "--input",
        table("a.csv", "x,y", "1,0", "0,2"),
        "--output",
        index,
        "--metric",
        "cosine");
    assertThat(
            CommandRun.ok(
                    "index",
                    "--input",
                    table("b.csv", "x,y", "-3,0"),
                    "--output",
                    index,
                    "--append")
                .out())
        .contains("3 rows", "cosine");
    CommandRun.ok(
        "knn",
        "--base",
        index,
        "--queries",
        table("q.csv", "x,y", "-1,0"),
        "--output",
        found,
        "--k",
        2);
    assertThat(Files.readAllLines(found))
        .containsExactly("query,rank,id,distance", "0,1,2,0.0", "0,2,1,1.0");

    Path wide = ModelKind.HASH.input(folder);
    assertThat(
            CommandRun.refused(
                "knn",
                "--base",
                wide,
                "--queries",
                folder.resolve("q.csv"),
                "--output",
                folder.resolve("none.csv")))
        .contains("q.csv has 2 features a row, but the base has");
    assertThat(
            CommandRun.refused(
                "index", "--input", wide, "--output", folder.resolve("absent"), "--append"))
        .contains("is not an index");
    assertThat(folder.resolve("none.csv")).doesNotExist();
  }

  @Test
  void dedupKeepsTheLeastIdOfEachGroup() throws IOException {
    Path rows = table("rows.csv", "key,x", "30,0", "20,1", "10,2", "40,9");
    Path groups = folder.resolve("groups.csv");
    assertThat(CommandRun.refused("dedup", "--input", rows, "--output", groups))
        .contains("--within");
    CommandRun.ok("dedup", "--input", rows, "--output", groups, "--within", 1, "--id", "key");
    assertThat(Files.readAllLines(groups))
        .containsExactly("id,group,keep", "10,10,true", "20,10,false", "30,10,false", "40,40,true");
  }
}
