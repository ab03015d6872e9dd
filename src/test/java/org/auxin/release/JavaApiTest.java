package org.auxin.release;

import static org.assertj.core.api.Assertions.assertThat;

import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.config.Options;
import japicmp.model.AccessModifier;
import japicmp.model.JApiClass;
import japicmp.output.OutputFilter;
import japicmp.output.stdout.StdoutOutputGenerator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import org.auxin.TestSpark;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares the public packages with those of each release, by japicmp. A program that was compiled
 * against a release must still link, and its source must still compile.
 */
class JavaApiTest {
  private static final List<String> PUBLIC_PACKAGES = List.of("org/auxin/ml", "org/auxin/model");

  @TempDir Path folder;

  @Test
  void noReleasedTypeOrMemberIsBroken() throws IOException {
    Path current = pack(TestSpark.buildFolder().resolve("classes"), folder.resolve("api.jar"));
    for (Path release : Surface.RELEASES) {
      Options options = Options.newDefault();
      options.setAccessModifier(AccessModifier.PROTECTED);
      options.setOutputOnlyModifications(true);
      // The released jar holds only the public packages, whose private parts name internal classes.
      options.setIgnoreMissingClasses(true);
      List<JApiClass> classes =
          new JarArchiveComparator(JarArchiveComparatorOptions.of(options))
              .compare(
                  new JApiCmpArchive(release.resolve("api.jar").toFile(), "released"),
                  new JApiCmpArchive(current.toFile(), "current"));
      assertThat(classes.stream().filter(type -> type.getOldClass().isPresent()))
          .extracting(JApiClass::getFullyQualifiedName)
          .contains("org.auxin.ml.HashEstimator", "org.auxin.model.HashEncoder");
      // No program outside the package can have called a member that is private to it.
      new OutputFilter(options).filter(classes);
      List<JApiClass> broken =
          classes.stream()
              .filter(type -> !type.isBinaryCompatible() || !type.isSourceCompatible())
              .toList();
      assertThat(broken)
          .withFailMessage(
              () ->
                  "The API of "
                      + release.getFileName()
                      + " is broken; see the lines with * or !.\n"
                      + new StdoutOutputGenerator(options, new ArrayList<>(broken)).generate())
          .isEmpty();
    }
  }

  /** Puts the classes of the public packages, without their subpackages, into a jar. */
  static Path pack(Path classes, Path jar) throws IOException {
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      for (String name : PUBLIC_PACKAGES) {
        try (Stream<Path> files = Files.list(classes.resolve(name))) {
          for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
            out.putNextEntry(new JarEntry(name + "/" + file.getFileName()));
            Files.copy(file, out);
          }
        }
      }
    }
    return jar;
  }
}
