package org.auxin;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Holds the source to the table in docs/architecture.md. */
class ArchitectureTest {
  private static final List<String> MODEL_FAMILIES =
      List.of("hashing", "network", "graph", "covariance");
  private static final List<List<String>> ROWS =
      List.of(
          List.of("error"),
          List.of("config", "math"),
          List.of("rounds"),
          List.of("optim", "compress", "layer", "search", "table"),
          MODEL_FAMILIES,
          List.of("model"),
          List.of("report", "export"),
          List.of("spark", "input"),
          List.of("job"),
          List.of("ml"),
          List.of("sql", "python", "cli"));
  private static final int FIRST_ROW_WITH_SPARK = ROWS.indexOf(List.of("spark", "input"));
  private static final JavaClasses SOURCE =
      new ClassFileImporter().importPath(TestSpark.buildFolder().resolve("classes"));

  @Test
  void aPackageImportsNothingFromTheRowsBelowIt() {
    for (int row = 1; row < ROWS.size(); row++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(0, row))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(row, ROWS.size()))
          .check(SOURCE);
    }
    noClasses().should().resideOutsideOfPackages(packages(0, ROWS.size())).check(SOURCE);
  }

  /** Each subpackage counts as a package of its own, so it cannot form a cycle with its parent. */
  @Test
  void noPackageIsInACycle() {
    slices().matching("org.auxin.(**)").should().beFreeOfCycles().check(SOURCE);
  }

  @Test
  void noModelFamilyImportsAnother() {
    for (String family : MODEL_FAMILIES) {
      String[] others =
          MODEL_FAMILIES.stream()
              .filter(other -> !other.equals(family))
              .map(other -> "org.auxin." + other + "..")
              .toArray(String[]::new);
      noClasses()
          .that()
          .resideInAPackage("org.auxin." + family + "..")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(others)
          .check(SOURCE);
    }
  }

  @Test
  void methodsAndSavedModelsNeedNoSpark() {
    noClasses()
        .that()
        .resideInAnyPackage(packages(0, FIRST_ROW_WITH_SPARK))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark..", "org.apache.hadoop..")
        .check(SOURCE);
  }

  @Test
  void thePublicSurfaceShowsNoInternalType() {
    List<String> leaks =
        SOURCE.stream()
            .filter(ArchitectureTest::isPublicSurface)
            .flatMap(type -> type.getCodeUnits().stream())
            .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
            .filter(
                member ->
                    member.getAllInvolvedRawTypes().stream().anyMatch(ArchitectureTest::isInternal))
            .map(JavaCodeUnit::getFullName)
            .toList();
    assertThat(leaks).isEmpty();
  }

  private static boolean isPublicSurface(JavaClass type) {
    return List.of("org.auxin.ml", "org.auxin.model").contains(type.getPackageName())
        && type.getModifiers().contains(JavaModifier.PUBLIC);
  }

  private static boolean isInternal(JavaClass type) {
    return type.getPackageName().startsWith("org.auxin") && !isPublicSurface(type);
  }

  private static String[] packages(int fromRow, int toRow) {
    return ROWS.subList(fromRow, toRow).stream()
        .flatMap(List::stream)
        .map(name -> "org.auxin." + name + "..")
        .toArray(String[]::new);
  }
}
