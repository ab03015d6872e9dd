package org.auxin;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;

/** A program run as a user would run it: in a process of its own, with no SPARK_HOME set. */
public final class Shell {
  private static final int MAX_MINUTES = 8;

  private final ProcessBuilder builder = new ProcessBuilder(new ArrayList<>());

  private Shell() {
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("SPARK_") && !name.equals("SPARK_LOCAL_IP"));
    builder
        .environment()
        .put(
            "AUXIN_LOG",
            TestSpark.buildFolder()
                .resolve("shell-" + ProcessHandle.current().pid() + ".log")
                .toString());
  }

  /** How a run ended. */
  public record Ended(int status, String out, String err) {}

  public static Shell of(Object... words) {
    return new Shell().with(words);
  }

  public Shell with(Object... words) {
    Arrays.stream(words).map(String::valueOf).forEach(builder.command()::add);
    return this;
  }

  public Shell in(Path folder) {
    builder.directory(folder.toFile());
    return this;
  }

  public Shell env(String name, Object value) {
    builder.environment().put(name, String.valueOf(value));
    return this;
  }

  /** Starts it with both its outputs going to a file. The caller must {@link #end} it. */
  public Process start(Path log) throws IOException {
    return builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  /** Kills a process and all that it started. */
  public static void end(Process process) throws InterruptedException {
    ProcessHandle[] descendants = process.descendants().toArray(ProcessHandle[]::new);
    process.destroyForcibly().waitFor();
    Arrays.stream(descendants).forEach(ProcessHandle::destroyForcibly);
  }

  public Ended run() throws IOException, InterruptedException {
    return run(MAX_MINUTES);
  }

  public Ended run(int minutes) throws IOException, InterruptedException {
    Path out = Files.createTempFile(TestSpark.buildFolder(), "shell", ".out");
    Path err = Files.createTempFile(TestSpark.buildFolder(), "shell", ".err");
    Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    try {
      assertThat(process.waitFor(minutes, TimeUnit.MINUTES))
          .as("%s ended", builder.command())
          .isTrue();
      return new Ended(process.exitValue(), Files.readString(out), Files.readString(err));
    } finally {
      end(process);
      Files.delete(out);
      Files.delete(err);
    }
  }

  /** The standard output of a run that must succeed. */
  public String ok() throws IOException, InterruptedException {
    Ended ended = run();
    assertThat(ended.status).as("%s%n%s%s", builder.command(), ended.out, ended.err).isZero();
    return ended.out;
  }

  /** The standard error of a run that must be refused as the user's mistake. */
  public String refused() throws IOException, InterruptedException {
    Ended ended = run();
    assertThat(ended.status).as(ended.err).isEqualTo(2);
    return ended.err;
  }
}
