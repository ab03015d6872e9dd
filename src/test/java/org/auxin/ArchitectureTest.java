package org.auxin;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.auxin.input.columnar.FrameTable;
import org.auxin.table.encode.Featurizer;
import org.auxin.table.encode.InputSpec;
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
          List.of("image"),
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
  void subpackagesBuildOnEachOtherInOrder() {
    for (String order :
        List.of(
            "table.parse table.encode table.infer",
            "search search.flat search.ivf search.join search.sparse",
            "spark spark.rdd spark.storage spark.rows spark.peer spark.runner",
            "input.files input.source input.convert input.image input.array input.delimited input.columnar input input.graph",
            "job job.covariance job.hash job.graph job.network job.search job.evaluate job.compare job.plan")) {
      String[] names =
          Stream.of(order.split(" ", -1)).map(name -> "org.auxin." + name).toArray(String[]::new);
      for (int i = 1; i < names.length; i++) {
        noClasses()
            .that()
            .resideInAPackage(names[i - 1])
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage(Arrays.copyOfRange(names, i, names.length))
            .check(SOURCE);
      }
    }
  }

  @Test
  void jobsTakePlainValuesAndTheirCallersDoNoneOfTheirWork() {
    noClasses()
        .that()
        .resideInAPackage("org.auxin.job..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.spark.ml.param..", "picocli..")
        .check(SOURCE);
    noClasses()
        .that()
        .resideInAPackage("org.auxin.ml")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "org.apache.spark.rdd..",
            "org.apache.spark.api.java..",
            "org.auxin.spark.rdd",
            "org.auxin.spark.runner")
        .check(SOURCE);
    noClasses()
        .that()
        .resideInAnyPackage("org.auxin.ml", "org.auxin.cli", "org.auxin.sql")
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(FrameTable.class, Featurizer.class)
        .check(SOURCE);
    assertThat(
            SOURCE.stream()
                .filter(
                    type ->
                        type.getPackageName().equals("org.auxin.ml")
                            && type.isTopLevelClass()
                            && !isPublicSurface(type))
                .map(JavaClass::getSimpleName))
        .containsOnly("package-info", "CallerMessages", "FlagParams", "StagePersistence");
  }

  @Test
  void onlyBlocksAndBroadcastsWrapValuesForKryo() {
    noClasses()
        .that()
        .resideOutsideOfPackage("org.auxin.spark.rdd")
        .should()
        .dependOnClassesThat()
        .haveSimpleName("JavaSerialized")
        .check(SOURCE);
  }

  @Test
  void anInputSpecIsParsedOnlyWhereItIsStored() {
    assertThat(SOURCE.get(InputSpec.class).getMethod("fromJson", String.class).getCallsOfSelf())
        .extracting(call -> call.getOriginOwner().getSimpleName())
        .containsExactlyInAnyOrder("ModelFolder", "IndexManifest", "FeatureColumn");
  }

  @Test
  void everyPublicSetterIsDocumented() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/main/java/org/auxin/ml"))) {
      for (Path file : files.toList()) {
        assertThat(Files.readString(file))
            .as(file.toString())
            .doesNotContainPattern("\\n\\n  public \\w+ set[A-Z]");
      }
    }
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
