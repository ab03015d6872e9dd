package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The examples in README.md, as it stands. */
final class Readme {
  private Readme() {}

  /** The arguments of each example that runs a program. */
  static List<List<String>> commands(String program) throws IOException {
    String start = "    " + program + " ";
    List<List<String>> commands =
        text()
            .replace("\\\n", " ")
            .lines()
            .filter(line -> line.startsWith(start))
            .map(
                line ->
                    List.of(
                        line.substring(start.length()).replaceFirst("#.*", "").strip().split(" +")))
            .toList();
    assertThat(commands).as("the README's examples of " + program).isNotEmpty();
    return commands;
  }

  static String java() throws IOException {
    String[] pieces = text().split("```java\n", -1);
    assertThat(pieces).as("the README around its one block of Java").hasSize(2);
    return pieces[1].substring(0, pieces[1].indexOf("```"));
  }

  private static String text() throws IOException {
    return Files.readString(Path.of("README.md"));
  }
}
