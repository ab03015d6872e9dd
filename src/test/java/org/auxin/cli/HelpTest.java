package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.auxin.Shell;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

class HelpTest {
  private static final List<String> MISTAKES =
      List.of(
          "trian",
          "search --model m",
          "train hash --input a --model b --bits 3",
          "train network --input a --model b --rule bakprop",
          "train graph --input a --model b --layers 0",
          "compare --input a --output b --methods adam,dimta");

  /** In a JVM of its own, which lists every class that it loads. */
  @Test
  void helpAndMistakesStartNoSpark() throws Exception {
    String printed =
        Shell.of(Path.of(System.getProperty("java.home"), "bin", "java"), "-XX:TieredStopAtLevel=1")
            .with(
                "-verbose:class",
                "-cp",
                System.getProperty("java.class.path"),
                Asker.class.getName())
            .ok();
    assertThat(printed.lines().filter(line -> line.contains(" exits with ")))
        .hasSizeGreaterThan(15 + MISTAKES.size())
        .allMatch(line -> line.endsWith(line.contains("--help") ? " 0" : " 2"));
    assertThat(
            printed
                .lines()
                .filter(line -> line.contains(" source: "))
                .map(line -> line.replaceAll(".*\\] (\\S+) source: .*", "$1")))
        .contains(CompareCommand.class.getName())
        .doesNotContain(
            Sessions.class.getName(),
            "org.apache.spark.SparkContext$",
            "org.apache.spark.SparkEnv$");
  }

  @Test
  void theFirstPageListsEveryCommandUnderItsTask() {
    String page = CommandRun.ok("--help").out();
    assertThat(page)
        .containsSubsequence(
            "Nearest neighbours", "  knn ", "  train network ", "  doctor ", "--version");
    for (String line : helpLines()) {
      if (!line.matches("(train |plan \\w+ |)--help")) {
        assertThat(page).containsOnlyOnce("\n  " + line.replace("--help", ""));
      }
    }
  }

  @Test
  void everyCommandHasOneExampleThatParses() {
    for (String line : helpLines().subList(1, helpLines().size())) {
      String page = CommandRun.ok((Object[]) line.split(" ", -1)).out();
      assertThat(page).containsOnlyOnce("Example: auxin ").doesNotContain("${");
      String example =
          page.replaceFirst("(?s).*Example: auxin (--master \\S+ )?(.*?)\n(\n.*)?$", "$2");
      assertThat(example).startsWith(line.replace("--help", "").strip());
      assertThat(new CommandLine(Main.class).parseArgs(example.split("\\s+", -1)).unmatched())
          .isEmpty();
    }
  }

  @Test
  void commonFlagsComeBeforeThoseForResearch() {
    assertThat(CommandRun.ok("train", "network", "--help").out())
        .containsSubsequence(
            "--input=",
            "--overwrite",
            "--id=",
            "On a cluster",
            "--checkpoint=",
            "Other methods",
            "--rule=");
  }

  @Test
  void theVersionIsPrinted() {
    assertThat(CommandRun.ok("-V").out()).startsWith("Auxin ");
  }

  private static List<String> helpLines() {
    List<String> lines = new ArrayList<>();
    Asker.addHelp("", new CommandLine(Main.class), lines);
    return lines;
  }

  /** Asks every command for help, and makes the mistakes. */
  static final class Asker {
    public static void main(String[] unused) {
      List<String> lines = new ArrayList<>(MISTAKES);
      addHelp("", new CommandLine(Main.class), lines);
      PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
      StringBuilder results = new StringBuilder();
      for (String line : lines) {
        results.append(
            "\n" + line + " exits with " + Main.run(line.split(" ", -1), nowhere, nowhere));
      }
      System.out.println(results);
    }

    private static void addHelp(String words, CommandLine command, List<String> lines) {
      lines.add(words + "--help");
      command.getSubcommands().forEach((name, inner) -> addHelp(words + name + " ", inner, lines));
    }
  }
}
