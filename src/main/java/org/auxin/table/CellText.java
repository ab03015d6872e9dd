package org.auxin.table;

import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.HexFormat;

/** Gives text one spelling, whichever source it comes from. */
public final class CellText {
  private CellText() {}

  /** Removes what looks like nothing, and gives accented letters one spelling. */
  public static String clean(String cell) {
    int from = 0;
    int to = cell.length();
    while (from < to && isBlank(cell.charAt(from))) {
      from++;
    }
    while (from < to && isBlank(cell.charAt(to - 1))) {
      to--;
    }
    for (int i = from; i < to; i++) {
      if (cell.charAt(i) > 0x7f) {
        return Normalizer.normalize(
            cell.substring(from, to).replace('\u00a0', ' '), Normalizer.Form.NFC);
      }
    }
    return cell.substring(from, to);
  }

  /** Bytes as the text that they spell, or else in hexadecimal. */
  public static String ofBytes(byte[] bytes) {
    String text = new String(bytes, StandardCharsets.UTF_8);
    return text.chars().anyMatch(c -> c < ' ' || c == '\ufffd')
        ? "0x" + HexFormat.of().formatHex(bytes)
        : text;
  }

  private static boolean isBlank(char c) {
    return c <= ' ' || (c > 0x7f && (Character.isSpaceChar(c) || c == '\u200b' || c == '\ufeff'));
  }
}
