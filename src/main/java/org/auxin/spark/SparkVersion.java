package org.auxin.spark;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.regex.Pattern;
import org.apache.spark.package$;
import org.auxin.error.UserException;
import scala.util.Properties$;

/** A version of Spark with that of its Scala, and whether a jar built for it links with another. */
public record SparkVersion(String spark, String scala) {
  private static final Pattern NUMBER = Pattern.compile("\\d+");

  /** In 4.0.0 every constructor of Param takes a ClassTag, so no stage can be made. */
  private static final int[] FIRST_OF_FOUR = {4, 0, 1};

  private static final Optional<String> MISMATCH = built().whyNotOn(running());

  /** Refuses a Spark that this jar cannot run on, before a missing method would. */
  public static void check() {
    if (MISMATCH.isPresent()) {
      throw new UserException(MISMATCH.get());
    }
  }

  Optional<String> whyNotOn(SparkVersion running) {
    int[] found = numbers(running.spark, 3);
    boolean isForFour = numbers(spark, 1)[0] >= FIRST_OF_FOUR[0];
    boolean fits =
        isForFour
            ? Arrays.compare(found, FIRST_OF_FOUR) >= 0
            : Arrays.equals(numbers(running.spark, 2), numbers(spark, 2));
    if (fits && Arrays.equals(numbers(running.scala, 2), numbers(scala, 2))) {
      return Optional.empty();
    }
    return Optional.of(
        "This jar of Auxin needs Spark %s with Scala %s, and this is Spark %s with Scala %s. %s"
            .formatted(
                isForFour ? "4.0.1 or later" : "3.5",
                scala,
                running.spark,
                running.scala,
                isForFour
                    ? "Upgrade Spark, or for Spark 3.5 build the jar with mvn -Pspark-3.5."
                    : "Use the jar that is built without -Pspark-3.5."));
  }

  private static int[] numbers(String version, int count) {
    return NUMBER
        .matcher(version)
        .results()
        .limit(count)
        .mapToInt(number -> Integer.parseInt(number.group()))
        .toArray();
  }

  private static SparkVersion running() {
    return new SparkVersion(
        package$.MODULE$.SPARK_VERSION(), Properties$.MODULE$.versionNumberString());
  }

  private static SparkVersion built() {
    Properties build = new Properties();
    try (InputStream in =
        Objects.requireNonNull(SparkVersion.class.getResourceAsStream("built-for.properties"))) {
      build.load(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new SparkVersion(build.getProperty("spark"), build.getProperty("scala"));
  }
}
