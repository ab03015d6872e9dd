package org.auxin.spark;

import java.io.IOException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FSError;
import org.apache.spark.SparkEnv;
import org.auxin.error.Io;
import org.auxin.error.UserException;

/**
 * Turns a full disk or a spent quota into one message. Such a failure arrives as an IOException, as
 * Hadoop's FSError or as the text of a task's exception, so it is known by its words.
 */
public final class FullDisk {
  private static final Pattern CAUSE =
      Pattern.compile(
          "No space left on device|Disk quota exceeded|not enough space on the disk"
              + "|The (DiskSpace|NameSpace) quota .*? is exceeded");

  private FullDisk() {}

  /** Writes to a path, and fails with the user's error if the disk is full. */
  public static void guarding(String path, Io.Work writing) throws IOException {
    try {
      writing.run();
    } catch (Exception | FSError failure) { // Spark throws its checked exception undeclared.
      refuse(failure, path);
      throw failure;
    }
  }

  /** Throws the user's error if the failure is that of a full disk, met while writing the path. */
  public static void refuse(Throwable failure, String path) {
    Optional<String> cause = cause(failure);
    if (cause.isPresent() && UserException.behind(failure).isEmpty()) {
      // Tasks write their shuffles on the way to an output, and that may be where room ran out.
      String scratch =
          String.valueOf(failure.getMessage()).contains("org.apache.spark.shuffle")
              ? " or to " + scratch()
              : "";
      throw UserException.of(
          "Cannot write to %s%s: %s. Make room there, or choose another place.",
          path, scratch, cause.get());
    }
  }

  /** The error for a full disk that no output accounts for. */
  static Optional<UserException> ofScratch(Throwable failure) {
    return cause(failure)
        .map(
            cause ->
                UserException.of(
                    "Cannot write to %s: %s. Make room there, or name a larger disk in spark.local.dir.",
                    scratch(), cause));
  }

  private static String scratch() {
    String folder = System.getProperty("java.io.tmpdir");
    SparkEnv spark = SparkEnv.get();
    folder = spark == null ? folder : spark.conf().get("spark.local.dir", folder);
    return "Spark's scratch folders, which on the driver are in "
        + System.getenv().getOrDefault("SPARK_LOCAL_DIRS", folder);
  }

  private static Optional<String> cause(Throwable failure) {
    return Failures.find(CAUSE, failure).map(Matcher::group);
  }
}
