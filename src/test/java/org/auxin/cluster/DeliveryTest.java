package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.cli.Main;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The ways in which Auxin reaches its users, each from a fresh copy of the source. */
@Tag("cluster")
class DeliveryTest {
  @TempDir static Path folder;
  private static Path source;
  private static String demo;

  @BeforeAll
  static void makeAFreshCopy() throws Exception {
    source = Files.createDirectory(folder.resolve("fresh copy"));
    Shell.of(
            "cp",
            "-R",
            "pom.xml",
            ".mvn",
            "README.md",
            "LICENSE",
            "NOTICE",
            "conf",
            "datasets",
            "docs",
            "examples",
            "src",
            "submit",
            source)
        .ok();
  }

  /** What the demo prints. It runs once, and only for the tests that ask. */
  private static String demo() throws Exception {
    if (demo == null) {
      demo = Shell.of(source.resolve("submit/auxin"), "demo", "--model", "demo").in(folder).ok();
    }
    return demo;
  }

  @Test
  void theDemoFindsTheNeighboursThatAnExactSearchDoes() throws Exception {
    assertThat(Double.parseDouble(demo().replaceAll("(?s).*confirms it: ([\\d.]+) .*", "$1")))
        .isGreaterThan(0.93);
  }

  @Test
  void theDemoBeatsRandomHyperplanes() throws Exception {
    double random = precision("random hyperplanes +hamming");
    assertThat(precision("ParMAC +hamming")).isGreaterThan(random);
    assertThat(precision("ParMAC +asymmetric")).isGreaterThan(precision("ParMAC +hamming"));
    assertThat(precision("optimized +asymmetric")).isGreaterThan(precision("ParMAC +asymmetric"));
    assertThat(demo()).contains("OpenBLAS", "Report: demo/report.html");
    assertThat(folder.resolve("demo/report.html")).content().contains("Recall");
  }

  @Test
  void theLauncherAnswersHelpAndMistakesWithoutSpark() throws Exception {
    demo(); // It builds the jar, which would add a line to what is printed here.
    Path link = Files.createSymbolicLink(folder.resolve("auxin"), source.resolve("submit/auxin"));
    assertThat(Shell.of(link, "--master", "no such master", "train", "hash", "--help").ok())
        .contains("--bits");
    assertThat(
            Shell.of(link, "--master", "no such master", "search", "--model", "m")
                .refused()
                .lines())
        .singleElement()
        .asString()
        .contains("--queries");
  }

  @Test
  void theReleaseArchiveAndTheInstalledArtifactWork() throws Exception {
    maven(source, "-Prelease", "-Dmaven.test.skip", "install");
    Shell.of("tar", "-xzf", source.resolve("target/auxin-0.1.0.tar.gz")).in(folder).ok();
    for (String entry :
        List.of(
            "sources.jar!/org/auxin/ml/KnnJoin.java",
            "javadoc.jar!/org/auxin/model/HashEncoder.html")) {
      try (InputStream page =
          URI.create("jar:" + source.resolve("target").toUri() + "auxin-" + entry)
              .toURL()
              .openStream()) {
        assertThat(page).isNotEmpty();
      }
    }
    Path input = ModelKind.HASH.input(folder);
    Shell.of(
            folder.resolve("auxin-0.1.0/submit/auxin"),
            "--driver-java-options",
            Standalone.QUICK_START)
        .with(ModelKind.HASH.train(input.getFileName(), "from archive"))
        .env("AUXIN_ARCHIVE", false)
        .in(folder)
        .ok();
    assertThat(ModelKind.weightsIn(folder.resolve("from archive")))
        .isEqualTo(ModelKind.HASH.weights(TestSpark.local(), input));

    Path example = source.resolve("examples/pipeline");
    maven(example, "compile", "dependency:build-classpath", "-Dmdep.outputFile=classpath");
    String classPath =
        example.resolve("target/classes")
            + File.pathSeparator
            + Files.readString(example.resolve("classpath"));
    String printed =
        Standalone.java(
                classPath, "-Dspark.master=local[2]", "example.Rings", folder.resolve("pipeline"))
            .in(folder)
            .ok();
    assertThat(printed).containsPattern("accuracy 0\\.9");
  }

  @Test
  void modelsPassBetweenSpark35AndSpark4() throws Exception {
    maven(source, "-Pspark-3.5", "-Dmaven.test.skip", "package");
    Path build = source.resolve("target/spark-3.5");
    Path work = Files.createDirectory(folder.resolve("exchange"));
    List<String> commands = new ArrayList<>();
    for (ModelKind kind : ModelKind.values()) {
      Path input = kind.input(work);
      CommandRun.ok(kind.train(input, work.resolve(kind + "-4")));
      commands.add(line(kind.train(input, work.resolve(kind + "-3"))));
      commands.add(
          line(kind.apply(work.resolve(kind + "-4"), input, work.resolve(kind + "-4-on-3.csv"))));
    }
    String classPath =
        String.join(
            File.pathSeparator,
            build.resolve("spark-home/jars") + "/*",
            build.resolve("auxin.jar").toString(),
            TestSpark.buildFolder().resolve("test-classes").toString());
    assertThat(
            Standalone.java(classPath, Commands.class.getName())
                .with(commands.toArray())
                .in(work)
                .ok())
        .contains("Spark 3.5");
    String otherJar =
        classPath.replace(
            build.resolve("auxin.jar").toString(),
            TestSpark.buildFolder().resolve("auxin.jar").toString());
    assertThat(Standalone.java(otherJar, Main.class.getName(), "doctor").in(work).refused())
        .contains("needs Spark 4.0.1 or later", "this is Spark 3.5");
    for (ModelKind kind : ModelKind.values()) {
      CommandRun.ok(
          kind.apply(
              work.resolve(kind + "-3"), kind.input(work), work.resolve(kind + "-3-on-4.csv")));
      assertThat(work.resolve(kind + "-3-on-4.csv"))
          .hasSameTextualContentAs(work.resolve(kind + "-4-on-3.csv"));
    }
  }

  /** Runs several commands in one JVM. Each argument is a command, with tabs between its words. */
  static final class Commands {
    public static void main(String[] commands) {
      for (String command : commands) {
        if (Main.run(command.split("\t"), new PrintWriter(System.out), new PrintWriter(System.err))
            != 0) {
          System.exit(1);
        }
      }
      Main.main(new String[] {"doctor"});
    }
  }

  private static String line(Object[] arguments) {
    return Arrays.stream(arguments).map(String::valueOf).collect(Collectors.joining("\t"));
  }

  private static void maven(Path project, Object... arguments) throws Exception {
    Shell.of("mvn", "-B", "-q").with(arguments).in(project).ok();
  }

  private static double precision(String row) throws Exception {
    return Double.parseDouble(demo().replaceAll("(?s).*\n" + row + " +([\\d.]+).*", "$1"));
  }
}
