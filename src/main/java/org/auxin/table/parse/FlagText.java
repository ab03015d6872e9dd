package org.auxin.table.parse;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;

/** The spellings of yes and no. */
public final class FlagText {
  private static final Set<String> YES = Set.of("true", "yes", "t", "y", "1", "1.0");
  private static final Set<String> NO = Set.of("false", "no", "f", "n", "0", "0.0");

  private FlagText() {}

  /** 1 for yes, 0 for no, and NaN for any other text. */
  public static double valueOf(String text) {
    String word = text.toLowerCase(Locale.ROOT);
    return YES.contains(word) ? 1 : NO.contains(word) ? 0 : Double.NaN;
  }

  /**
   * The place of the one name that means what the text means, if the names are a yes and a no at
   * most; else -1.
   */
  public static int placeAmong(List<String> names, String text) {
    if (names.size() > 2
        || names.stream().map(FlagText::valueOf).filter(value -> !value.isNaN()).distinct().count()
            < names.size()) {
      return -1;
    }
    return IntStream.range(0, names.size())
        .filter(i -> valueOf(names.get(i)) == valueOf(text))
        .findFirst()
        .orElse(-1);
  }
}
