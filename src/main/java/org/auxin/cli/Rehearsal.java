package org.auxin.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.FileUtils;

/**
 * Trains and predicts on a tiny table, and keeps nothing. After a build, submit/auxin runs this
 * once to have Java archive the classes that most commands load, which is much of their time.
 */
public final class Rehearsal {
  private static final int ROWS = 200;

  private Rehearsal() {}

  public static void main(String[] unused) throws IOException {
    Path folder = Files.createTempDirectory("auxin-rehearsal");
    try {
      List<String> lines = new ArrayList<>(List.of("number,word,label"));
      for (int row = 0; row < ROWS; row++) {
        lines.add(Math.sin(row) + ",w" + row % 3 + ",c" + row % 2);
      }
      String table = Files.write(folder.resolve("table.csv"), lines).toString();
      String model = folder.resolve("model").toString();
      String output = folder.resolve("predicted.csv").toString();
      run("train", "network", "--input", table, "--model", model, "--epochs", "2");
      run("predict", "--input", table, "--model", model, "--output", output);
    } finally {
      Sessions.stopOwn();
      FileUtils.deleteDirectory(folder.toFile());
    }
  }

  private static void run(String... arguments) {
    PrintWriter nowhere = new PrintWriter(Writer.nullWriter());
    if (Main.run(arguments, nowhere, nowhere) != 0) {
      throw new IllegalStateException("'" + arguments[0] + "' failed");
    }
  }
}
