package org.auxin;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.domain.properties.HasAnnotations;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Tags;
import org.junit.jupiter.api.Test;
import org.junit.platform.commons.annotation.Testable;

/** Whatever "mvn test" leaves out is in exactly one of the groups that {@code .ci/run} runs. */
class SlowGroupsTest {
  private static final Path SOURCE = Path.of("src/main/java");

  private final List<Group> groups;

  private record Group(
      String name, String runner, double minutes, List<String> tests, List<String> paths) {}

  SlowGroupsTest() throws IOException {
    groups =
        List.of(new Gson().fromJson(Files.readString(Path.of(".ci/groups.json")), Group[].class));
  }

  @Test
  void everyTaggedTestRunsOnceUnderItsTag() {
    List<JavaMethod> tests =
        new ClassFileImporter()
            .importPath(TestSpark.buildFolder().resolve("test-classes")).stream()
                .flatMap(type -> type.getMethods().stream())
                .filter(method -> method.isMetaAnnotatedWith(Testable.class))
                .toList();
    assertThat(tests)
        .hasSizeGreaterThan(500)
        .allSatisfy(
            test -> {
              assertThat(test.getOwner().getName()).as("Surefire's rule").endsWith("Test");
              assertThat(groups)
                  .as("the groups of %s", test.getFullName())
                  .filteredOn(group -> group.tests.stream().anyMatch(name -> selects(name, test)))
                  .extracting(Group::runner)
                  .containsExactlyElementsOf(
                      Stream.of(tag(test), tag(test.getOwner()))
                          .flatMap(Optional::stream)
                          .toList());
            });
    assertThat(
            groups.stream()
                .filter(group -> !group.runner.equals("pytest"))
                .flatMap(group -> group.tests.stream()))
        .allMatch(name -> tests.stream().anyMatch(test -> selects(name, test)));
  }

  @Test
  void everyFileOfPythonTestsRunsOnce() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/python"))) {
      assertThat(
              groups.stream()
                  .filter(group -> group.runner.equals("pytest"))
                  .flatMap(group -> group.tests.stream()))
          .containsExactlyInAnyOrderElementsOf(
              files
                  .map(file -> file.getFileName().toString())
                  .filter(name -> name.startsWith("test_"))
                  .toList());
    }
  }

  @Test
  void groupsAreShortAndEveryPackageSelectsOne() throws IOException {
    assertThat(groups)
        .allMatch(group -> group.minutes <= 5)
        .extracting(Group::name)
        .doesNotHaveDuplicates();
    List<String> paths = groups.stream().flatMap(group -> group.paths.stream()).toList();
    assertThat(paths)
        .allMatch(path -> Files.exists(Path.of(path)) || Files.exists(SOURCE.resolve(path)));
    try (Stream<Path> packages = Files.list(SOURCE.resolve("org/auxin"))) {
      assertThat(paths)
          .containsAll(
              packages
                  .filter(Files::isDirectory)
                  .map(folder -> SOURCE.relativize(folder).toString())
                  .toList());
    }
  }

  private static Optional<String> tag(HasAnnotations<?> element) {
    assertThat(element.isAnnotatedWith(Tags.class)).as("%s has several tags", element).isFalse();
    return element.tryGetAnnotationOfType(Tag.class).map(Tag::value);
  }

  /** Follows Surefire's {@code Class} and {@code Class#one+start*}. */
  private static boolean selects(String selector, JavaMethod test) {
    String[] parts = selector.split("#", -1);
    return parts[0].equals(test.getOwner().getSimpleName())
        && (parts.length == 1
            || Arrays.stream(parts[1].split("\\+", -1))
                .anyMatch(method -> test.getName().matches(method.replace("*", ".*"))));
  }
}
