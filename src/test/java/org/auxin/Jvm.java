package org.auxin;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Runs a test's main class in a JVM of its own, with Auxin's libraries and without Spark's. */
public final class Jvm {
  private Jvm() {}

  /** Returns the standard output of a run that must succeed. */
  public static String withoutSpark(List<String> options, Class<?> main, String... arguments)
      throws IOException, InterruptedException {
    String classPath =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> entry.matches(".*(classes|bytedeco.*|netlib.*|f2j.*|gson.*)"))
            .collect(Collectors.joining(File.pathSeparator));
    return Shell.of(Path.of(System.getProperty("java.home"), "bin", "java"))
        .with(options.toArray())
        .with("-XX:TieredStopAtLevel=1", "-cp", classPath, main.getName())
        .with((Object[]) arguments)
        .ok();
  }
}
