package org.auxin.table.parse;

import java.util.Arrays;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Vectors written in one cell, as JSON, Python, NumPy and PostgreSQL write them. */
public final class VectorText {
  /** With fewer whole numbers than this, a list is more likely a set of tags. */
  private static final int MIN_WHOLE_NUMBERS = 8;

  /** NumPy 2 prints the scalars in a list with their types. */
  private static final Pattern NUMPY_SCALAR =
      Pattern.compile("np\\.(?:float|u?int)\\d*\\(([^()]*)\\)");

  private VectorText() {}

  /** Whether a cell is so plainly a vector that its column may be taken for one unasked. */
  public static boolean marks(String cell) {
    // A vector that NumPy printed with a gap is still one, and is refused when it is read.
    float[] values = parse(cell.replace("...,", "").replace("...", ""));
    return values != null
        && values.length >= (cell.replace("np.", "").contains(".") ? 2 : MIN_WHOLE_NUMBERS);
  }

  /** The numbers between the brackets, with NaN for a missing one; null if it is no such list. */
  public static float @Nullable [] parse(String cell) {
    String text =
        cell.contains("np.") ? NUMPY_SCALAR.matcher(cell.strip()).replaceAll("$1") : cell.strip();
    int end = text.length() - 1;
    int bracket = end < 1 ? -1 : "[{(".indexOf(text.charAt(0));
    if (bracket < 0 || text.charAt(end) != "]})".charAt(bracket)) {
      return null;
    }
    float[] values = new float[end / 2 + 1];
    int count = 0;
    boolean afterValue = false;
    for (int at = 1; at < end; ) {
      char next = text.charAt(at);
      if (next == ',' && !afterValue) {
        return null;
      }
      if (isSeparator(next)) {
        afterValue &= next != ',';
        at++;
        continue;
      }
      int from = at;
      while (at < end && !isSeparator(text.charAt(at))) {
        at++;
      }
      String word = text.substring(from, at);
      double value = DecimalMark.PLAIN.parse(word);
      if (Double.isNaN(value) && !DecimalMark.meansNoValue(word)) {
        return null;
      }
      values[count++] = (float) value;
      afterValue = true;
    }
    return Arrays.copyOf(values, count);
  }

  private static boolean isSeparator(char c) {
    return c == ',' || c <= ' ';
  }
}
