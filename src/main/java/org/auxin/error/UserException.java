package org.auxin.error;

import java.util.Locale;
import java.util.Optional;

/**
 * A mistake the user can mend. The message names the cause and the remedy; the command line prints
 * it without a stack trace and exits with 2. Library callers see an IllegalArgumentException.
 */
public class UserException extends IllegalArgumentException {

  public UserException(String message) {
    super(message);
  }

  /** Formats as {@link String#format} does, with the same digits in every locale. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public static UserException of(String format, Object... arguments) {
    return new UserException(String.format(Locale.ROOT, format, arguments));
  }

  /** The same kind of mistake, in other words. */
  public UserException reworded(String message) {
    return new UserException(message);
  }

  /** The user's mistake behind a failure, however deeply Spark has wrapped it. */
  public static Optional<UserException> behind(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof UserException mistake) {
        return Optional.of(mistake);
      }
    }
    return Optional.empty();
  }
}
