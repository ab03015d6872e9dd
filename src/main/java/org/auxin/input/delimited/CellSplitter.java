package org.auxin.input.delimited;

import com.univocity.parsers.common.TextParsingException;
import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import com.univocity.parsers.csv.UnescapedQuoteHandling;
import java.util.Arrays;
import org.auxin.input.files.Limits;
import org.auxin.table.parse.CellText;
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
    Arrays.setAll(cells, i -> CellText.clean(cells[i]));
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

  /** The line with its quotes escaped as the standard has it. */
  String standard(String line, boolean startsQuoted) {
    return BackslashQuotes.standard(line, delimiter, startsQuoted);
  }
}
