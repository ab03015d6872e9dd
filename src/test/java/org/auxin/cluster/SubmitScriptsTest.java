package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.FileUtils;
import org.auxin.Shell;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The scripts for each kind of cluster, before a stand-in for the launcher. */
class SubmitScriptsTest {
  @TempDir Path folder;

  @BeforeEach
  void copyTheScripts() throws IOException {
    FileUtils.copyDirectory(Path.of("submit").toFile(), folder.resolve("submit").toFile());
    FileUtils.copyDirectory(Path.of("conf").toFile(), folder.resolve("conf").toFile());
    Files.createDirectories(folder.resolve("spark/conf"));
    Files.writeString(folder.resolve("spark/conf/spark-defaults.conf"), "spark.locality.wait=1s\n");
    Path launcher = folder.resolve("submit/auxin");
    Files.writeString(
        launcher, "#!/bin/sh\nprintf '%s\\n' \"$@\"\necho \"$ENDING\" >>\"$AUXIN_LOG\"\n");
    assertThat(launcher.toFile().setExecutable(true)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"standalone.sh", "yarn.sh", "kubernetes.sh"})
  void auxinsSettingsAreAddedToThoseOfTheSite(String name) throws Exception {
    assertThat(script(name).with("master", "doctor").ok())
        .contains(
            "\nspark.driver.maxResultSize=0\n", "\nspark.executor.defaultJavaOptions=-XX:+Ignore")
        .doesNotContain("--properties-file", "spark.locality.wait", "memoryOverhead=");
  }

  @ParameterizedTest
  @CsvSource({"FINISHED, 0", "FAILED, 1", "KILLED, 1"})
  void aDriverOnTheClusterDecidesTheExitCode(String state, int status) throws Exception {
    Shell.Ended ended =
        script("standalone.sh")
            .with("spark://master:7077", "doctor")
            .env("DEPLOY_MODE", "cluster")
            .env(
                "ENDING",
                "State of driver driver-1-0000 is " + state + ", exiting spark-submit JVM.")
            .run();
    assertThat(ended.status()).as(ended.err()).isEqualTo(status);
  }

  @ParameterizedTest
  @CsvSource({"Succeeded, 0, 0", "Failed, 1, 1", "Failed, 2, 2", "Failed, 137, 1", "Running, , 1"})
  void theDriversPodDecidesTheExitCode(String phase, String code, int status) throws Exception {
    String log =
        "State changed, new state:\n\t phase: Pending\nState changed, new state:\n\t phase: "
            + phase
            + (code == null ? "" : "\n\t\t exit code: " + code);
    Shell.Ended ended =
        script("kubernetes.sh").with("k8s://cluster", "doctor").env("ENDING", log).run();
    assertThat(ended.status()).as(ended.err()).isEqualTo(status);
  }

  private Shell script(String name) {
    return Shell.of("bash", folder.resolve("submit").resolve(name))
        .env("SPARK_HOME", folder.resolve("spark"))
        .env("IMAGE", "spark")
        .env("AUXIN_LOG", folder.resolve("log"));
  }
}
