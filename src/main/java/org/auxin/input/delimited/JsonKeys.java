package org.auxin.input.delimited;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.auxin.error.UserException;
import org.auxin.input.files.Limits;

/** Finds the columns of files of JSON lines, and refuses keys that are data and not names. */
final class JsonKeys {
  /**
   * Every line gets a field for every key. With more lines than this, and more keys than this that
   * only one line has, over 10^8 fields would be gaps in columns that nothing can be learnt from.
   */
  private static final int MAX_LONE_KEYS = 10_000;

  private static final String REMEDY =
      "Give every line the same keys, and move what differs between lines into their values.";

  private JsonKeys() {}

  /** The keys of all parts, in order of appearance. */
  static Set<String> of(TextParts<Boolean> parts, String file) {
    Map<String, Long> counts = new LinkedHashMap<>();
    long[] lines = {0};
    parts.<JsonLines.KeyCounts>survey(
        (part, text) -> JsonLines.keys(text),
        (found, linesBefore) -> {
          found.counts().forEach((key, count) -> counts.merge(key, count, Long::sum));
          lines[0] += found.lines();
          if (counts.size() > Limits.COLUMNS) {
            throw UserException.of(
                "%s has more than %d keys, each of which would be a column. %s",
                file, Limits.COLUMNS, REMEDY);
          }
          return 0;
        });
    List<String> lone =
        counts.keySet().stream().filter(key -> counts.getOrDefault(key, 0L) == 1).toList();
    if (lone.size() > MAX_LONE_KEYS && lines[0] > MAX_LONE_KEYS) {
      throw UserException.of(
          "%s has %,d keys that only one line has, such as '%.40s', and each would be a column. %s",
          file, lone.size(), lone.get(0), REMEDY);
    }
    return new LinkedHashSet<>(counts.keySet());
  }
}
