package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the README's examples on small files of the names that it uses. {@link DeliveryTest} runs
 * its demo, and {@link StandaloneTest} its spark-submit.
 */
class ReadmeTest {
  private static final Set<String> PATH_FLAGS =
      Set.of("--input", "--model", "--base", "--queries", "--output");

  @TempDir Path folder;

  @Test
  void theCommandsRunInTheirOrder() throws IOException {
    ModelKind.HASH.write(folder.resolve("base.fvecs"), 200);
    ModelKind.HASH.write(folder.resolve("query.fvecs"), 3);
    Path table = folder.resolve("table.csv");
    ModelKind.NETWORK.write(table, 100);
    Files.writeString(table, Files.readString(table).replace("label", "churn"));
    Files.writeString(folder.resolve("new.csv"), "a,b,c\n1,2,3\n");
    Files.writeString(folder.resolve("shop.csv"), "name\nSteel kettle\nOak table\nDesk lamp\n");
    Files.writeString(folder.resolve("offers.csv"), "name\n\"table, oak\"\n");

    for (List<String> command : Readme.commands("submit/auxin")) {
      List<Object> words = new ArrayList<>();
      for (int i = 0; i < command.size(); i++) {
        boolean isPath = i > 0 && PATH_FLAGS.contains(command.get(i - 1));
        words.add(isPath ? folder.resolve(command.get(i)) : command.get(i));
      }
      if (Set.of("train", "compare").contains(command.get(0))) {
        words.addAll(List.of("--rounds", 2));
        assertThat(CommandRun.ok(words.toArray()).out()).contains("report.html");
      } else if (!command.get(0).equals("demo")) {
        CommandRun.ok(words.toArray());
      }
    }
    assertThat(Files.readAllLines(folder.resolve("found.csv"))).hasSizeGreaterThan(3);
    assertThat(Files.readAllLines(folder.resolve("matches.csv")).get(1)).startsWith("0,1,1,");
    assertThat(Files.readAllLines(folder.resolve("predictions.csv"))).hasSize(2);
    assertThat(folder.resolve("results/comparison.csv"))
        .content()
        .doesNotContain("refused", "failed");
  }

  @Test
  void theJavaCompilesAndRuns() throws Exception {
    TestSpark.local()
        .range(100)
        .selectExpr("id", "array(randn(1), randn(2), id % 2) as features", "id % 2 as label")
        .write()
        .parquet(folder.resolve("items.parquet").toString());
    String example =
        Readme.java()
            .replaceAll("(parquet|save)\\(\"", "$0" + Matcher.quoteReplacement(folder + "/"))
            .replace(".fit(", ".setRounds(2).fit(");
    Path source =
        Files.writeString(
            folder.resolve("Example.java"),
            "import org.apache.spark.sql.*; import org.auxin.ml.*; public class Example {"
                + " public static void run(SparkSession spark) throws Exception {\n"
                + example
                + "}}");
    String classPath = System.getProperty("java.class.path");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classPath, source.toString()))
        .isZero();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
      loader
          .loadClass("Example")
          .getMethod("run", SparkSession.class)
          .invoke(null, TestSpark.local());
    }
    assertThat(folder.resolve("items-model/report.html"))
        .content()
        .contains("Confusion matrix", "validation rows");
  }

  @Test
  void everyLinkInTheManualLeadsToAFile() throws IOException {
    List<Path> pages = new ArrayList<>(List.of(Path.of("README.md")));
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      docs.filter(file -> file.toString().endsWith(".md")).forEach(pages::add);
    }
    List<Path> targets = new ArrayList<>();
    for (Path page : pages) {
      Matcher link = Pattern.compile("\\]\\(([\\w./-]+)[#)]").matcher(Files.readString(page));
      while (link.find()) {
        targets.add(page.resolveSibling(link.group(1)));
      }
    }
    assertThat(targets).isNotEmpty().filteredOn(target -> !Files.exists(target)).isEmpty();
  }
}
