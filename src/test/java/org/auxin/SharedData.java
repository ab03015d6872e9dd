package org.auxin;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;

/** The public data sets that acceptance tests and benchmarks read, from {@code -Dauxin.data}. */
public final class SharedData {
  private SharedData() {}

  public static Path path(String relative) {
    Path path =
        Path.of(System.getProperty("auxin.data", "data")).resolve(relative).toAbsolutePath();
    assertThat(path).as("a data set under the folder that -Dauxin.data names").exists();
    return path;
  }
}
