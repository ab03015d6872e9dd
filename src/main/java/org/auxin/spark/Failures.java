package org.auxin.spark;

import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.fs.FSError;
import org.auxin.error.UserException;

/** Reads the cause of a failed job. Spark keeps only the text of a barrier task's exception. */
public final class Failures {
  private static final Pattern LOSS =
      Pattern.compile(
          "Checkpoint block|failed barrier.*(PeerLostException|ExecutorLostFailure|FetchFailed)",
          Pattern.DOTALL);
  private static final Pattern MISTAKE =
      Pattern.compile(Pattern.quote(UserException.class.getName()) + ": (.*)");

  private static final Pattern LOST_PEER = Pattern.compile("PeerLostException: (.*)");
  private static final Pattern TOO_LARGE =
      Pattern.compile("is bigger than spark.driver.maxResultSize \\(([^)]*)\\)");

  private static final Pattern UNREGISTERED = Pattern.compile("Class is not registered: (\\S+)");

  private Failures() {}

  /** The error for a run that gives up after so many losses in a row. */
  public static UserException repeatedLoss(Throwable last, int losses) {
    return UserException.of(
        "Executors were lost %d times in a row; the last time, %s. Check the executors' logs, and that they can reach each other. --runner stages needs no links between them, and --checkpoint and --resume keep the work done.",
        losses, find(LOST_PEER, last).map(match -> match.group(1)).orElse("one died"));
  }

  /** The error for a run whose peers stay out of each other's reach. */
  public static UserException lastingCut(Throwable last, long seconds) {
    return UserException.of(
        "The executors have been unable to reach each other for over %d seconds: %s. Mend the network, or take the faulty host out of the cluster, and run again; --checkpoint and --resume keep the work done. If only Spark's own ports are open, use --runner stages.",
        seconds, find(LOST_PEER, last).map(match -> match.group(1)).orElseThrow());
  }

  public static boolean isLostPeer(Throwable failure) {
    return find(LOST_PEER, failure).isPresent();
  }

  /** Whether states or peers were lost, so that repeating the work can succeed. */
  public static boolean isLoss(Throwable failure) {
    return find(LOSS, failure).isPresent();
  }

  /** The cause of a failure, if the user can mend it. */
  public static Optional<UserException> mistake(Throwable failure) {
    return UserException.behind(failure)
        .or(() -> find(MISTAKE, failure).map(match -> new UserException(match.group(1))))
        .or(
            () ->
                find(TOO_LARGE, failure)
                    .map(
                        match ->
                            UserException.of(
                                "The partitions' results are larger than spark.driver.maxResultSize, which is %s. Raise it, or set it to 0: the driver gets at most eight times the model.",
                                match.group(1))))
        .or(
            () ->
                find(UNREGISTERED, failure)
                    .map(
                        match ->
                            UserException.of(
                                "Kryo requires registration, and does not know %s. Add %s to spark.kryo.registrator; if it is there already, add the class to spark.kryo.classesToRegister.",
                                match.group(1), "org.auxin.spark.rdd.AuxinRegistrator")))
        .or(() -> FullDisk.ofScratch(failure));
  }

  static Optional<Matcher> find(Pattern pattern, Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      Matcher match = pattern.matcher(String.valueOf(cause.getMessage()));
      if (match.find()) {
        return Optional.of(match);
      }
    }
    return Optional.empty();
  }

  /** Runs Spark jobs, and throws a user's mistake that a task found as it is. */
  public static <T> T unwrapped(Supplier<T> work) {
    try {
      return work.get();
    } catch (Exception | FSError e) { // Spark throws its checked exception without declaring it.
      UserException mistake = mistake(e).orElse(null);
      if (mistake != null) {
        throw mistake;
      }
      throw e;
    }
  }
}
