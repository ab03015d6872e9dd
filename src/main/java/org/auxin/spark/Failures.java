package org.auxin.spark;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.error.UserException;

/** Reads the cause of a failed job. Spark keeps only the text of a barrier task's exception. */
final class Failures {
  private static final Pattern LOSS =
      Pattern.compile(
          "Checkpoint block|failed barrier.*(PeerLostException|ExecutorLostFailure|FetchFailed)",
          Pattern.DOTALL);
  private static final Pattern MISTAKE =
      Pattern.compile(Pattern.quote(UserException.class.getName()) + ": (.*)");

  private Failures() {}

  /** Whether states or peers were lost, so that repeating the work can succeed. */
  static boolean isLoss(Throwable failure) {
    return find(LOSS, failure).isPresent();
  }

  static Optional<UserException> mistake(Throwable failure) {
    return UserException.behind(failure)
        .or(() -> find(MISTAKE, failure).map(match -> new UserException(match.group(1))));
  }

  private static Optional<Matcher> find(Pattern pattern, Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      Matcher match = pattern.matcher(String.valueOf(cause.getMessage()));
      if (match.find()) {
        return Optional.of(match);
      }
    }
    return Optional.empty();
  }
}
