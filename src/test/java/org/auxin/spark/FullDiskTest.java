package org.auxin.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.error.UserException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every kind of write ends in one line with its path when there is no room. */
@EnabledOnOs(OS.LINUX)
class FullDiskTest {
  private static final String FIXTURES = "src/test/resources/formats/b37963e/";

  @TempDir java.nio.file.Path folder;

  /**
   * A disk on which files can be made, and whose bytes go to Linux's device that is always full.
   */
  public static final class Full extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("full:///");
    }

    @Override
    protected OutputStream createOutputStreamWithMode(Path file, boolean append, FsPermission mode)
        throws IOException {
      super.createOutputStreamWithMode(file, append, mode).close();
      return super.createOutputStreamWithMode(new Path("/dev/full"), true, null);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "predict --model @regression/stored --input @table.csv --output !out.csv",
        "predict --model @regression/stored --input @table.csv --output !out",
        "export --model @regression/stored --output !out.onnx",
        "split --model @regression/stored --workers 2 --output !out",
        "index --input @vectors.csv --output !out",
        "train covariance --input @vectors.csv --penalty 0.5 --model !out",
        "train covariance --input @vectors.csv --penalty 0.5 --model ?model --checkpoint !out",
      })
  void aWriteIsRefusedInOneLineAndLeavesNothing(String command) throws IOException {
    TestSpark.local()
        .sparkContext()
        .hadoopConfiguration()
        .set("fs.full.impl", Full.class.getName());
    Object[] words =
        Arrays.stream(command.split(" ", -1))
            .map(
                word ->
                    word.replace("@", FIXTURES)
                        .replace("?", folder + "/")
                        .replace("!", "full://" + folder + "/"))
            .toArray();
    assertThat(CommandRun.refused(words))
        .contains("Cannot write to " + words[words.length - 1] + ": No space left on device.");
    try (Stream<java.nio.file.Path> files = Files.walk(folder)) {
      assertThat(files.filter(Files::isRegularFile)).isEmpty();
    }
  }

  @Test
  void aTaskThatFindsNoRoomNamesTheScratchFolders() {
    assertThatThrownBy(
            () ->
                Failures.unwrapped(
                    () ->
                        TestSpark.context()
                            .parallelize(List.of(1), 1)
                            .map(
                                one -> {
                                  try (OutputStream out = new FileOutputStream("/dev/full")) {
                                    out.write(one);
                                  }
                                  return one;
                                })
                            .count()))
        .isInstanceOf(UserException.class)
        .hasMessageContainingAll("No space left on device", "spark.local.dir");
  }
}
