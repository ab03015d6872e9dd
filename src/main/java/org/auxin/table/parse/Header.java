package org.auxin.table.parse;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.auxin.error.UserException;

/** A file's column names, and the ways in which users refer to them. */
public final class Header {
  public static final int ABSENT = -1;
  private static final int REPEATED = -2;
  private static final int SHOWN = 12;

  public final String file;
  public final List<String> names = new ArrayList<>();

  /** False if the file has no header, and the names are numbers. */
  public final boolean written;

  private final boolean startsUnnamed;

  private final Map<String, Integer> exact = new HashMap<>();
  private final Map<String, Integer> loose = new HashMap<>();

  public Header(String file, List<String> columns, boolean written) {
    this.file = file;
    this.written = written;
    startsUnnamed = columns.get(0).matches("|Unnamed: 0");
    for (String column : columns) {
      String name = column.isEmpty() ? "column " + (names.size() + 1) : column;
      exact.merge(name, names.size(), (first, second) -> REPEATED);
      loose.merge(loosely(name), names.size(), (first, second) -> REPEATED);
      names.add(name);
    }
  }

  /** Whether two names are the same but for their case, and spaces against underscores. */
  public static boolean alike(String one, String other) {
    return loosely(one).equals(loosely(other));
  }

  /** The words of a name such as customerID or created_at, in lower case between spaces. */
  public static String words(String name) {
    return name.replaceAll("(?<=\\p{Ll})(?=\\p{Lu})|[^\\p{L}#]+", " ")
        .strip()
        .toLowerCase(Locale.ROOT);
  }

  /** Whether a column is the row index that pandas and R write, which has no name of its own. */
  public boolean isIndex(int column) {
    return (column == 0 && startsUnnamed) || names.get(column).startsWith("__index_level_");
  }

  /** This header, and then the columns that only the others have. */
  public Header joinedWith(List<Header> others) {
    Set<String> more = new TreeSet<>(Comparator.comparing(Header::loosely));
    List<String> all = new ArrayList<>(names);
    if (startsUnnamed) {
      all.set(0, names.get(0).equals("column 1") ? "" : names.get(0));
    }
    for (Header other : others) {
      for (int i = 0; i < other.names.size() && written && other.written; i++) {
        String name = other.names.get(i);
        if (!loose.containsKey(loosely(name)) && !other.isIndex(i) && more.add(name)) {
          all.add(name);
        }
      }
    }
    return new Header(file, all, written);
  }

  /** The column of this name, in any case if need be, or ABSENT. */
  public int find(String name) {
    int index = exact.getOrDefault(name, ABSENT);
    index = index == ABSENT ? loose.getOrDefault(loosely(name), ABSENT) : index;
    if (index == REPEATED) {
      throw UserException.of(
          "%s has more than one column named '%s'. Give each its own name.", file, name);
    }
    return index;
  }

  /** Whether there is a column that the user could mean by this name or number. */
  public boolean has(String reference) {
    return resolve(reference) != ABSENT;
  }

  public boolean hasAll(List<String> wanted) {
    return wanted.stream().allMatch(name -> find(name) != ABSENT);
  }

  /**
   * Like {@link #find}, for what a user typed, which may also be a number from 1, "first" or
   * "last".
   */
  public int resolve(String reference) {
    int index = find(reference);
    if (index != ABSENT) {
      return index;
    }
    int number =
        switch (reference) {
          case "first" -> 1;
          case "last" -> names.size();
          default -> reference.matches("\\d{1,6}") ? Integer.parseInt(reference) : 0;
        };
    return number >= 1 && number <= names.size() ? number - 1 : ABSENT;
  }

  /** The column that the user named with {@code option}, which must exist. */
  public int require(String reference, String option) {
    int index = resolve(reference);
    if (index == ABSENT) {
      throw lacks(reference, "Name one of them with " + option + ".");
    }
    return index;
  }

  public UserException lacks(String name, String remedy) {
    if (!written) {
      return UserException.of(
          "%s has no header, so no column is named '%s'. Its columns go by the numbers 1 to %d,"
              + " or first and last. %s If it does have a header, use --set input.header=true.",
          file, name, names.size(), remedy);
    }
    List<String> shown = new ArrayList<>(names);
    if (shown.size() > SHOWN) {
      shown.subList(SHOWN - 2, shown.size() - 2).clear();
      shown.add(SHOWN - 2, "...");
    }
    return UserException.of(
        "%s has no column named '%s'. Its columns are %s. %s",
        file, name, String.join(", ", shown), remedy);
  }

  private static String loosely(String name) {
    return Normalizer.normalize(name, Normalizer.Form.NFKC)
        .toLowerCase(Locale.ROOT)
        .replaceAll("[\\s_]+", " ")
        .strip();
  }
}
