package org.auxin.input.text;

import com.univocity.parsers.common.TextParsingException;
import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import com.univocity.parsers.csv.UnescapedQuoteHandling;
import java.text.Normalizer;
import java.util.Arrays;
import org.auxin.input.io.Limits;
import org.jspecify.annotations.Nullable;

/** Splits records into trimmed cells. A space as delimiter stands for any run of blanks. */
final class CellSplitter {
  private final char delimiter;
  private final CsvParser parser;

  CellSplitter(char delimiter) {
    this.delimiter = delimiter;
    CsvParserSettings settings = new CsvParserSettings();
    settings.getFormat().setDelimiter(delimiter);
    settings.getFormat().setLineSeparator("\n");
    settings.setCommentProcessingEnabled(false);
    settings.setMaxColumns(Limits.COLUMNS + 1);
    settings.setMaxCharsPerColumn(-1);
    settings.setUnescapedQuoteHandling(UnescapedQuoteHandling.STOP_AT_DELIMITER);
    settings.setNullValue("");
    settings.setEmptyValue("");
    parser = new CsvParser(settings);
  }

  /** The cells, or null if there are more than {@link Limits#COLUMNS}. */
  String @Nullable [] split(String record) {
    String[] cells;
    try {
      cells = parser.parseLine(delimiter == ' ' ? record.strip().replaceAll("\\s+", " ") : record);
    } catch (TextParsingException tooWide) {
      return null;
    }
    if (cells == null) {
      return new String[0];
    }
    Arrays.setAll(cells, i -> clean(cells[i]));
    return cells.length > Limits.COLUMNS ? null : cells;
  }

  /** Whether a quoted cell is still open at the end of this line. */
  boolean endsQuoted(String line, boolean startsQuoted) {
    if (line.indexOf('"') < 0) {
      return startsQuoted;
    }
    boolean quoted = startsQuoted;
    boolean atCellStart = !startsQuoted;
    for (int i = 0; i < line.length(); i++) {
      char c = line.charAt(i);
      if (c == '"' && (quoted || atCellStart)) {
        // A doubled quote closes the cell and opens it again at once.
        atCellStart = quoted && line.startsWith("\"", i + 1);
        quoted = !quoted;
      } else if (!quoted) {
        atCellStart = c == delimiter || (atCellStart && c <= ' ');
      }
    }
    return quoted;
  }

  /** Removes what looks like nothing, and gives accented letters one spelling. */
  private static String clean(String cell) {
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

  private static boolean isBlank(char c) {
    return c <= ' ' || (c > 0x7f && (Character.isSpaceChar(c) || c == '\u200b' || c == '\ufeff'));
  }
}
