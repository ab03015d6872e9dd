package org.auxin.model.format;

import org.auxin.error.UserException;

/**
 * The versions of a stored format that this release reads. It writes none beyond the current one.
 *
 * @param what {@code model} or {@code checkpoint}
 */
public record FormatVersion(String what, int oldest, int current) {
  public void check(int found, String where) {
    if (found > current) {
      throw UserException.of(
          "The %s in %s is too new: its format version is %d and this Auxin reads up to %d."
              + " Upgrade Auxin.",
          what, where, found, current);
    }
    if (found < oldest) {
      throw UserException.of(
          "The %s in %s is too old: its format version is %d and this Auxin reads from %d."
              + " Train it again.",
          what, where, found, oldest);
    }
  }
}
