package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.model.format.Json;

/** One run of the command line inside the test's JVM, on the shared local session. */
public record CommandRun(int status, String out, String err) {
  /** The arguments may be paths and numbers as well as text. */
  public static CommandRun of(Object... arguments) {
    return on(TestSpark.local(), arguments);
  }

  /** Runs on a session other than the shared local one. */
  public static CommandRun on(SparkSession spark, Object... arguments) {
    SparkSession.setDefaultSession(spark);
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] words = Arrays.stream(arguments).map(String::valueOf).toArray(String[]::new);
    int status = Main.run(words, new PrintWriter(out), new PrintWriter(err));
    return new CommandRun(status, out.toString(), err.toString());
  }

  public static CommandRun ok(Object... arguments) {
    return of(arguments).succeeded();
  }

  /** What a run that must succeed writes to the terminal as it goes. */
  public static String progressOf(Object... arguments) {
    ByteArrayOutputStream progress = new ByteArrayOutputStream();
    PrintStream original = System.err;
    System.setErr(new PrintStream(progress, true, StandardCharsets.UTF_8));
    try {
      ok(arguments);
    } finally {
      System.setErr(original);
    }
    return progress.toString(StandardCharsets.UTF_8);
  }

  public CommandRun succeeded() {
    assertThat(status).as(err).isZero();
    return this;
  }

  /** The one-line message of a run that must be refused as the user's mistake. */
  public static String refused(Object... arguments) {
    CommandRun run = of(arguments);
    assertThat(run.status).as(run.err).isEqualTo(2);
    assertThat(run.err.lines()).hasSize(1);
    return run.err;
  }

  public JsonObject json() {
    return Json.object(out);
  }

  /** The share of a model's assessed rows that lie on the diagonal of its confusion matrix. */
  public static double diagonalShare(JsonObject metrics) {
    JsonObject cells = metrics.getAsJsonObject("assessment");
    double right = 0;
    for (int i = 0; i < cells.getAsJsonArray("count").size(); i++) {
      if (cells.getAsJsonArray("actual").get(i).equals(cells.getAsJsonArray("predicted").get(i))) {
        right += cells.getAsJsonArray("count").get(i).getAsInt();
      }
    }
    return right / cells.get("rows").getAsInt();
  }
}
