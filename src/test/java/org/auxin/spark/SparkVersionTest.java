package org.auxin.spark;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparkVersionTest {
  @ParameterizedTest
  @CsvSource({
    "4.3.0, 2.13, 4.0.1, 2.13.16",
    "4.3.0, 2.13, 4.1.0-amzn-0, 2.13.17",
    "4.3.0, 2.13, 4.10.0, 2.13.18",
    "3.5.10, 2.12, 3.5.1, 2.12.18"
  })
  void theseFit(String built, String scala, String found, String foundScala) {
    assertThat(new SparkVersion(built, scala).whyNotOn(new SparkVersion(found, foundScala)))
        .isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "4.3.0, 2.13, 4.0.0, 2.13.16, 4.0.1 or later",
    "4.3.0, 2.13, 4.0.0-preview2, 2.13.14, 4.0.1 or later",
    "4.3.0, 2.13, 3.5.10, 2.13.8, -Pspark-3.5",
    "3.5.10, 2.12, 3.5.10, 2.13.8, Scala 2.12",
    "3.5.10, 2.12, 3.4.4, 2.12.17, Spark 3.5",
    "3.5.10, 2.12, 4.3.0, 2.13.18, without -Pspark-3.5"
  })
  void theseAreToldBothVersions(
      String built, String scala, String found, String foundScala, String advice) {
    assertThat(new SparkVersion(built, scala).whyNotOn(new SparkVersion(found, foundScala)))
        .get()
        .asString()
        .contains("this is Spark " + found + " with Scala " + foundScala, advice);
  }
}
