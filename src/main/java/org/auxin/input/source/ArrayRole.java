package org.auxin.input.source;

import java.util.List;
import java.util.Optional;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/**
 * The purpose of reading a file. It says which array of an HDF5 file or a NumPy archive is meant.
 */
public enum ArrayRole {
  BASE("vectors", "train base xb database x_train vectors embeddings features data x"),
  QUERIES("queries", "test queries query xq x_test"),
  TRUTH("true neighbours", "neighbors neighbours knns groundtruth ground_truth gt truth");

  private static final int MAX_LISTED = 12;

  private final String what;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> usualNames;

  ArrayRole(String what, String usualNames) {
    this.what = what;
    this.usualNames = List.of(usualNames.split(" ", -1));
  }

  /**
   * The array that the user named; or else the first with a name that is usual in this role; or
   * else the only one.
   */
  public String choose(String file, List<String> arrays, @Nullable String named) {
    if (arrays.isEmpty()) {
      throw UserException.of("%s holds no arrays. Give a file of vectors.", file);
    }
    for (String name : named == null ? usualNames : List.of(named.replaceFirst("^/", ""))) {
      Optional<String> found =
          arrays.contains(name)
              ? Optional.of(name)
              : arrays.stream().filter(name::equalsIgnoreCase).findFirst();
      if (found.isPresent()) {
        return found.get();
      }
    }
    if (named == null && arrays.size() == 1) {
      return arrays.get(0);
    }
    throw UserException.of(
        "%s has %s. Its arrays are %s%s. Name one after a #, as in %s#%s.",
        file,
        named == null ? "no array whose name marks it as the " + what : "no array '" + named + "'",
        String.join(", ", arrays.stream().limit(MAX_LISTED).toList()),
        arrays.size() > MAX_LISTED ? " and more" : "",
        file,
        arrays.get(0));
  }

  @Override
  public String toString() {
    return what;
  }
}
