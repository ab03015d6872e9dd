package org.auxin.input.delimited;

import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.auxin.input.files.Cursor;
import org.auxin.table.parse.DecimalMark;

/**
 * Lines of two ids and then attributes in braces, as NetworkX writes edges. Each attribute of the
 * first lines is a column. Where a line lacks one, it is 1, as NetworkX takes a missing weight to
 * be.
 */
record BracedPairs(List<String> columns) implements RowFormat {
  private static final int LINES_SEEN = 10_000;

  /** The delimiter is whatever stands before the brace. */
  private static final Pattern LINE = Pattern.compile("([^{]+?)([,;|]|\\s)\\s*(\\{.*})\\s*");

  private static final Pattern ATTRIBUTE =
      Pattern.compile(
          "(['\"])([^'\"]+)\\1\\s*:\\s*(?:np\\.\\w+\\()?('[^']*'|\"[^\"]*\"|\\{[^}]*}|[^,)}]*)");

  /** The format of a file whose first line has it. */
  static Optional<RowFormat> of(Lines lines) throws IOException {
    Set<String> names = new LinkedHashSet<>();
    int seen = 0;
    for (String line = lines.next(); line != null && seen < LINES_SEEN; line = lines.next()) {
      Matcher parts = LINE.matcher(line);
      if (isRemark(line)) {
        continue;
      }
      if (parts.matches()) {
        names.addAll(attributes(parts.group(3)).keySet());
      } else if (seen == 0) {
        break;
      }
      seen++;
    }
    if (names.isEmpty() && seen == LINES_SEEN) {
      names.add("weight");
    }
    return seen == 0
        ? Optional.empty()
        : Optional.of(
            new BracedPairs(Stream.concat(Stream.of("src", "dst"), names.stream()).toList()));
  }

  @Override
  public DecimalMark mark() {
    return DecimalMark.PLAIN;
  }

  @Override
  public boolean hasHeader() {
    return true;
  }

  @Override
  public long dataOffset() {
    return 0;
  }

  @Override
  public Cursor<String[]> rows(Lines lines, boolean fromStart) {
    return Cursor.map(
        lines,
        line -> {
          if (isRemark(line)) {
            return null;
          }
          Matcher parts = LINE.matcher(line);
          String[] ends =
              parts.matches()
                  ? parts.group(1).strip().split(" *" + Pattern.quote(parts.group(2)) + " *", -1)
                  : new String[0];
          if (ends.length != 2) {
            throw lines.refuse(
                "this is not two ids and their attributes in braces, as the first line is. Mend or remove it.");
          }
          Map<String, String> attributes = attributes(parts.group(3));
          String[] cells = new String[columns.size()];
          Arrays.setAll(cells, i -> i < 2 ? ends[i] : attributes.getOrDefault(columns.get(i), "1"));
          return cells;
        });
  }

  private static boolean isRemark(String line) {
    return line.isBlank() || line.startsWith("#");
  }

  private static Map<String, String> attributes(String braced) {
    Map<String, String> attributes = new LinkedHashMap<>();
    ATTRIBUTE
        .matcher(braced)
        .results()
        .forEach(
            found ->
                attributes.put(
                    found.group(2), found.group(3).strip().replaceAll("^['\"]|['\"]$", "")));
    return attributes;
  }
}
