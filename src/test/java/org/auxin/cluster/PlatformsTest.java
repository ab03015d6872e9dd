package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assumptions.assumeThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.Main;
import org.auxin.math.Backend;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jar on old and locked-down systems, and on other releases of Spark and Java. */
@Tag("cluster")
class PlatformsTest {
  private static final String JAR = TestSpark.buildFolder().resolve("auxin.jar").toString();
  private static final Path JAVA_HOME = Path.of(System.getProperty("java.home"));

  @TempDir Path folder;

  @Test
  void noLibraryInTheJarNeedsMoreThanGlibc228() throws Exception {
    List<String> checked = new ArrayList<>();
    try (FileSystem jar = FileSystems.newFileSystem(Path.of(JAR));
        Stream<Path> entries = Files.walk(jar.getPath("/"))) {
      for (Path entry :
          entries.filter(path -> path.toString().matches(".*\\.so[.\\d]*")).toList()) {
        Path copy =
            Files.copy(entry, folder.resolve("library"), StandardCopyOption.REPLACE_EXISTING);
        assertThat(
                Pattern.compile("Name: GLIBC_2\\.(\\d+)")
                    .matcher(Shell.of("readelf", "-V", copy).ok())
                    .results()
                    .map(name -> Integer.parseInt(name.group(1))))
            .as(entry.toString())
            .isNotEmpty()
            .allMatch(minor -> minor <= 28);
        checked.add(entry.toString());
      }
    }
    assertThat(checked)
        .filteredOn(name -> name.matches(".*(libopenblas|netlibblas|netliblapack).*"))
        .hasSize(6);
  }

  /** Java finds its home by the running program, so the old loader is put in that home. */
  @Test
  void aFitRunsOnTheBundledBlasUnderGlibc228() throws Exception {
    assumeThat(System.getProperty("os.arch")).isEqualTo("amd64");
    Path old = conda("glibc-2.28", "sysroot_linux-64=2.28", "openjdk=17");
    Path libraries = old.resolve("x86_64-conda-linux-gnu/sysroot/lib64");
    Path loader =
        Files.copy(
            libraries.resolve("ld-2.28.so"),
            old.resolve("lib/jvm/bin/ld"),
            StandardCopyOption.REPLACE_EXISTING,
            StandardCopyOption.COPY_ATTRIBUTES);
    Shell java =
        Shell.of(
            loader,
            "--inhibit-cache",
            "--library-path",
            libraries + ":" + old.resolve("lib") + ":" + old.resolve("lib/jvm/lib"),
            old.resolve("lib/jvm/bin/java"));
    String printed =
        smoke(
            java.with("-Djdk.lang.Process.launchMechanism=FORK"),
            TestSpark.buildFolder().resolve("spark-home/jars"));
    assertThat(printed).contains(libraries.resolve("libc-2.28.so").toString());
  }

  @Test
  void theOldestSpark4Runs() throws Exception {
    Path build = TestSpark.buildFolder().resolve("spark-4.0.1");
    Shell.of(
            "mvn",
            "-B",
            "-q",
            "-Dspark.version=4.0.1",
            "-Dhadoop.version=3.4.1",
            "-Dscala.version=2.13.16",
            "-Dbuild.folder=" + build,
            "dependency:copy-dependencies@spark-home")
        .ok();
    assertThat(smoke(Shell.of(JAVA_HOME.resolve("bin/java")), build.resolve("spark-home/jars")))
        .contains("Spark 4.0.1");
  }

  @Test
  void java25Runs() throws Exception {
    Path java = conda("java-25", "openjdk=25").resolve("lib/jvm/bin/java");
    assertThat(smoke(Shell.of(java), TestSpark.buildFolder().resolve("spark-home/jars")))
        .contains("Java 25");
  }

  @Test
  void aReadOnlyHomeDoesNoHarmAndANoexecFolderGetsAdviceThatWorks() throws Exception {
    assumeThat(Shell.of("unshare", "-rm", "true").run().status())
        .as("a mount namespace of its own")
        .isZero();
    Path home = Files.createDirectory(folder.resolve("home"));
    Path locked = Files.createDirectory(folder.resolve("locked"));
    Path free = Files.createDirectory(folder.resolve("free"));
    for (Path temporary : List.of(locked, free)) {
      String printed =
          Shell.of(
                  "unshare",
                  "-rm",
                  "sh",
                  "-c",
                  "mount -t tmpfs -o ro none \"$1\" && mount -t tmpfs -o noexec none \"$2\" && shift 2 && exec \"$@\"",
                  "sh",
                  home,
                  locked)
              .with(
                  JAVA_HOME.resolve("bin/java"),
                  "-Duser.home=" + home,
                  "-Djava.io.tmpdir=" + temporary,
                  "-cp",
                  classPath(),
                  Library.class.getName())
              .ok();
      assertThat(printed)
          .contains(temporary.equals(free) ? "(bundled)" : "give the JVM -Djava.io.tmpdir=DIR");
    }
  }

  @Test
  void everyJobThatFallsBackSaysSo() throws Exception {
    String said =
        Standalone.java(
                classPath() + ":" + TestSpark.buildFolder().resolve("spark-home/jars/*"),
                "-D" + Backend.PROPERTY + "=system",
                Smoke.class.getName())
            .with(commands())
            .in(folder)
            .ok();
    assertThat(said.split("(?m)^> "))
        .filteredOn(part -> part.matches("(?s)(train|index|knn|predict|encode) .*"))
        .hasSize(2 * ModelKind.values().length)
        .allMatch(part -> part.contains("which may be much slower"));
  }

  /** Trains and applies a model of each kind, on the bundled BLAS. */
  private String smoke(Shell java, Path sparkJars) throws Exception {
    String printed =
        java.with(
                "@" + Path.of("conf/java-options").toAbsolutePath(),
                "-XX:TieredStopAtLevel=1",
                "-Dspark.ui.enabled=false",
                "-cp",
                sparkJars + "/*:" + classPath(),
                Smoke.class.getName())
            .with(commands())
            .env("SPARK_LOCAL_IP", "127.0.0.1")
            .in(folder)
            .ok();
    assertThat(printed).contains("(bundled)").doesNotContain("fallback");
    return printed;
  }

  private Object[] commands() {
    return Stream.of(ModelKind.values())
        .flatMap(
            kind ->
                Stream.of(
                    kind.train(kind.input(folder), folder.resolve(kind + "-model")),
                    kind.apply(
                        folder.resolve(kind + "-model"),
                        kind.inputIn(folder),
                        folder.resolve(kind + "-result"))))
        .map(words -> Stream.of(words).map(String::valueOf).collect(Collectors.joining("\t")))
        .toArray();
  }

  private static String classPath() {
    return JAR + ":" + TestSpark.buildFolder().resolve("test-classes");
  }

  private static Path conda(String name, String... packages) throws Exception {
    assumeThat(Shell.of("sh", "-c", "command -v micromamba").run().status())
        .as("micromamba is installed")
        .isZero();
    Path prefix = TestSpark.buildFolder().resolve(name);
    if (!Files.exists(prefix.resolve("lib/jvm/bin/java"))) {
      Shell.of(
              "micromamba",
              "create",
              "-q",
              "-y",
              "-p",
              prefix,
              "--override-channels",
              "-c",
              "conda-forge")
          .with((Object[]) packages)
          .ok();
    }
    return prefix;
  }

  /** Says which BLAS a JVM gets. */
  static final class Library {
    public static void main(String[] arguments) {
      System.out.println(Backend.get().description());
    }
  }

  /** Runs commands, each with tabs between its words, and then says what they ran on. */
  static final class Smoke {
    public static void main(String[] commands) throws IOException {
      System.setErr(System.out);
      for (String command : commands) {
        System.out.println("> " + command.replace('\t', ' '));
        PrintWriter out = new PrintWriter(System.out, true);
        if (Main.run(command.split("\t"), out, out) != 0) {
          System.exit(1);
        }
      }
      System.out.println("> Java " + Runtime.version().feature());
      Files.readAllLines(Path.of("/proc/self/maps")).stream()
          .filter(line -> line.contains("/libc"))
          .limit(40)
          .forEach(System.out::println);
      Main.main(new String[] {"doctor"});
    }
  }
}
