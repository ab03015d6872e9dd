package org.auxin.input.delimited;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Limits;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** The dialect of one delimited file, as {@link CsvSniffer} found it, and the reader for it. */
public record CsvDialect(
    char delimiter,
    DecimalMark mark,
    String @Nullable [] header,
    int width,
    long linesAboveData,
    long dataOffset)
    implements RowFormat {

  @Override
  public boolean hasHeader() {
    return header != null;
  }

  @Override
  public List<String> columns() {
    return header != null
        ? List.of(header)
        : IntStream.rangeClosed(1, width).mapToObj(Integer::toString).toList();
  }

  @Override
  public Cursor<String[]> rows(Lines lines, boolean fromStart) {
    CellSplitter splitter = new CellSplitter(delimiter);
    return Cursor.map(
        lines,
        line -> {
          if (fromStart && lines.number() <= linesAboveData) {
            return null;
          }
          String[] cells = splitter.split(record(splitter.standard(line, false), lines, splitter));
          if (cells == null) {
            throw tooManyColumns(lines);
          }
          return fitted(cells, lines);
        });
  }

  static UserException tooManyColumns(Lines lines) {
    return lines.refuse(
        "there are more than %d columns. Use npy, LIBSVM or Parquet for data this wide.",
        Limits.COLUMNS);
  }

  /** The length without empty cells at the end, which trailing delimiters leave. */
  static int usedLength(String[] cells) {
    int used = cells.length;
    while (used > 0 && cells[used - 1].isEmpty()) {
      used--;
    }
    return used;
  }

  private String @Nullable [] fitted(String[] cells, Lines lines) {
    int used = usedLength(cells);
    if (used == 0
        || isRepeatedHeader(cells, used)
        || (cells.length < width && isRemark(cells[0]))) {
      return null;
    }
    if (cells.length < width || used > width) {
      throw lines.refuse(
          "the row has %d cells, but the table has %d columns. Mend or remove the row; if the"
              + " table was misread, use --set input.delimiter=CHARACTER or input.skip=LINES.",
          cells.length, width);
    }
    return cells.length == width ? cells : Arrays.copyOf(cells, width);
  }

  /** A comment, or the fence of a table that was copied from Markdown. */
  private static boolean isRemark(String firstCell) {
    return firstCell.startsWith("#") || firstCell.equals("```");
  }

  /** Files that were joined end to end carry their header more than once. */
  private boolean isRepeatedHeader(String[] cells, int used) {
    return header != null
        && used == width
        && Arrays.equals(cells, 0, width, header, 0, width)
        && !DecimalMark.isNumber(cells[width - 1]);
  }

  private static String record(String first, Lines lines, CellSplitter splitter)
      throws IOException {
    if (!splitter.endsQuoted(first, false)) {
      return first;
    }
    long opened = lines.number();
    StringBuilder record = new StringBuilder(first);
    while (true) {
      String line = lines.continuation();
      if (line == null || record.length() > Limits.LINE_BYTES) {
        throw UserException.of(
            "%s, line %d: a quote opens and is never closed. Close it, or copy the file again if"
                + " it is truncated.",
            lines.name(), opened);
      }
      line = splitter.standard(line, true);
      record.append('\n').append(line);
      if (!splitter.endsQuoted(line, true)) {
        return record.toString();
      }
    }
  }
}
