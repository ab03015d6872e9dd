package org.auxin.export;

import java.util.Arrays;
import java.util.Locale;
import org.auxin.error.UserException;

/** The values of {@code --inputs}: the form in which an exported network takes its rows. */
public enum OnnxInputs {
  /** Features, or indices and values for a table with words or ids. */
  AUTO,
  SPARSE,
  /** A table's own columns. */
  COLUMNS;

  public static OnnxInputs named(String word) {
    return Arrays.stream(values())
        .filter(form -> form.name().toLowerCase(Locale.ROOT).equals(word))
        .findFirst()
        .orElseThrow(
            () ->
                UserException.of(
                    "--inputs cannot be '%s'. The choices are auto, sparse, columns.", word));
  }
}
