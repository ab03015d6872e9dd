package org.auxin.input.delimited;

import java.io.IOException;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Limits;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Parses LIBSVM lines: {@code label index:value ... # comment}. */
public final class Libsvm {
  private static final int LINES_TO_SNIFF = 1000;
  private static final Pattern SPACE = Pattern.compile("\\s+");
  private static final Pattern PAIR = Pattern.compile("(-?\\d+|qid):[^:;,]*");

  /** One line. The label is empty if there is none; indices are as written, but ascending. */
  public record Entry(String label, int[] indices, double[] values) {}

  private Libsvm() {}

  /** Whether the first line that holds more than a label starts with index:value pairs. */
  public static boolean marks(Lines lines) throws IOException {
    for (String line = lines.next(); line != null; line = lines.next()) {
      String[] words = SPACE.split(withoutComment(line).strip(), 4);
      if (words.length > 1) {
        return PAIR.matcher(words[1]).matches()
            && (words.length == 2 || words[2].contains(":") || words[1].matches("1:[^:]*"));
      }
      if (PAIR.matcher(words[0]).matches()) {
        return true;
      }
      if (lines.number() >= LINES_TO_SNIFF) {
        break;
      }
    }
    return false;
  }

  /** The entries of these lines. Blank lines and comments are not rows. */
  public static Cursor<Entry> entries(Lines lines) {
    return Cursor.map(lines, line -> parse(withoutComment(line), lines));
  }

  private static String withoutComment(String line) {
    int hash = line.indexOf('#');
    return (hash < 0 ? line : line.substring(0, hash)).replace('\u00a0', ' ');
  }

  private static @Nullable Entry parse(String line, Lines lines) {
    if (line.isBlank()) {
      return null;
    }
    int pairs = 0;
    for (int at = line.indexOf(':'); at >= 0; at = line.indexOf(':', at + 1)) {
      pairs++;
    }
    int[] indices = new int[pairs];
    double[] values = new double[pairs];
    String label = "";
    int count = 0;
    int to = 0;
    while (to < line.length()) {
      int from = to;
      int colon = -1;
      for (; to < line.length() && line.charAt(to) > ' '; to++) {
        colon = colon < 0 && line.charAt(to) == ':' ? to : colon;
      }
      if (to == from) {
        to++;
      } else if (colon < 0 && count == 0 && label.isEmpty()) {
        label = line.substring(from, to);
      } else if (!line.startsWith("qid:", from)) {
        int index = index(line, from, colon, to, lines);
        indices[count] = index;
        values[count++] = value(line, from, colon, to, lines);
      }
    }
    return ascending(label, Arrays.copyOf(indices, count), Arrays.copyOf(values, count), lines);
  }

  private static int index(String line, int from, int colon, int to, Lines lines) {
    double index = colon < 0 ? Double.NaN : DecimalMark.PLAIN.parse(line, from, colon);
    if (!(index >= 0 && index == Math.rint(index))) {
      throw lines.refuse(
          "'%.40s' is not a pair like 3:0.5. Write the line as: label index:value index:value ...",
          line.substring(from, to));
    }
    if (index >= Limits.SPARSE_WIDTH) {
      throw lines.refuse(
          "index %.0f is beyond the limit of %d features. Renumber or hash the features.",
          index, Limits.SPARSE_WIDTH);
    }
    return (int) index;
  }

  private static double value(String line, int from, int colon, int to, Lines lines) {
    double value = DecimalMark.PLAIN.parse(line, colon + 1, to);
    if (!Float.isFinite((float) value)) {
      throw lines.refuse(
          "the value in '%.40s' is not a finite 32-bit number. Replace it or remove the pair.",
          line.substring(from, to));
    }
    return value;
  }

  private static Entry ascending(String label, int[] indices, double[] values, Lines lines) {
    int inOrder = 1;
    while (inOrder < indices.length && indices[inOrder - 1] < indices[inOrder]) {
      inOrder++;
    }
    if (inOrder >= indices.length) {
      return new Entry(label, indices, values);
    }
    long[] keys = new long[indices.length];
    Arrays.setAll(keys, i -> ((long) indices[i] << 32) | i);
    Arrays.sort(keys);
    double[] sorted = new double[values.length];
    for (int i = 0; i < keys.length; i++) {
      indices[i] = (int) (keys[i] >> 32);
      sorted[i] = values[(int) keys[i]];
      if (i > 0 && indices[i] == indices[i - 1]) {
        throw lines.refuse("index %d appears twice. Keep one of its values.", indices[i]);
      }
    }
    return new Entry(label, indices, sorted);
  }
}
