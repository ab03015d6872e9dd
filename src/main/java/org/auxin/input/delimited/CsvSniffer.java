package org.auxin.input.delimited;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.input.delimited.CsvSample.Row;
import org.auxin.table.parse.Amount;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.VectorText;
import org.jspecify.annotations.Nullable;

/** Works out a delimited file's dialect from its first rows, or says which option settles it. */
public final class CsvSniffer {
  /**
   * The user's choices; null leaves it to the file.
   *
   * @param knownNames column names that the job expects, which give a header away
   * @param integers whether the rows are ids, so that a first row of 0, 1, 2 is data
   */
  public record Hints(
      @Nullable Character delimiter,
      @Nullable DecimalMark mark,
      @Nullable Boolean header,
      @Nullable Integer skip,
      Set<String> knownNames,
      boolean integers) {
    /** For a table of ids, such as neighbours or edges. */
    public static Hints ofIntegers() {
      return new Hints(null, null, null, null, Set.of(), true);
    }

    boolean knows(String name) {
      return knownNames.stream().anyMatch(name::equalsIgnoreCase);
    }
  }

  private final String name;
  private final Hints hints;
  private final CsvSample sample;

  private CsvSniffer(String name, Hints hints, CsvSample sample) {
    this.name = name;
    this.hints = hints;
    this.sample = sample;
  }

  /** The dialect, or null if the file has nothing but blank lines. */
  public static @Nullable CsvDialect sniff(Lines lines, Hints hints) throws IOException {
    CsvSample sample = CsvSample.read(lines, hints);
    return sample.rows.isEmpty()
        ? null
        : new CsvSniffer(lines.name(), hints, sample).dialect(lines);
  }

  private CsvDialect dialect(Lines lines) {
    int top = 0;
    while (hints.skip() == null && top < sample.rows.size() - 1 && isTitle(top)) {
      top++;
    }
    Row first = sample.rows.get(top);
    List<Row> below = sample.rows.subList(top + 1, sample.rows.size());
    Boolean chosen = hints.header();
    boolean header = chosen == null ? isHeader(first, below) : chosen;
    if (!header && top > 0) {
      requireNoLostHeader(sample.rows.get(top - 1));
    }
    List<Row> data = header ? below : sample.rows.subList(top, sample.rows.size());
    // Columns at the right edge that hold nothing at all come from trailing delimiters.
    int width = CsvDialect.usedLength(first.cells());
    for (Row row : below) {
      if (row.cells().length == first.cells().length) {
        width = Math.max(width, CsvDialect.usedLength(row.cells()));
      }
    }
    String[] names = header ? Arrays.copyOf(first.cells(), width) : null;
    if (names != null && names[0].startsWith("# ")) {
      names[0] = names[0].substring(2).strip(); // numpy.savetxt writes its header as a comment.
    }
    DecimalMark mark = hints.mark();
    return new CsvDialect(
        sample.delimiter,
        mark == null ? decimalMark(data) : mark,
        names,
        width,
        data.isEmpty() ? lines.number() : data.get(0).line() - 1,
        data.isEmpty() ? lines.offset() : data.get(0).offset());
  }

  /** A title is text that does not fill the table's width, as a spreadsheet pads it or not. */
  private boolean isTitle(int index) {
    Row row = sample.rows.get(index);
    String[] cells = row.cells();
    Row next = sample.rows.get(index + 1);
    boolean fits = cells.length == sample.width || CsvDialect.usedLength(cells) == sample.width;
    if (cells[0].startsWith("#") && !fits) {
      return true;
    }
    if ((!isText(cells[0]) && (fits || !cells[0].isEmpty()))
        || (row.filled() == 1 && hints.knows(cells[0]))) {
      return false;
    }
    boolean textFollows = Arrays.stream(next.cells()).noneMatch(DecimalMark::isNumber);
    if (fits) {
      return row.filled() == 1 && sample.width > 1 && textFollows;
    }
    return textFollows || Arrays.stream(cells).noneMatch(DecimalMark::isNumber);
  }

  private void requireNoLostHeader(Row skipped) {
    if (skipped.filled() > 1
        && 2 * skipped.filled() >= sample.width
        && !skipped.cells()[0].startsWith("#")) {
      throw UserException.of(
          "%s, line %d: the row has %d cells, but the rows below it have %d. If it is the header,"
              + " give every column a name; if it is a title, use --set input.skip=%d.",
          name, skipped.line(), skipped.cells().length, sample.width, skipped.line());
    }
  }

  private boolean isHeader(Row first, List<Row> below) {
    String[] cells = first.cells();
    if (Arrays.stream(cells).anyMatch(VectorText::marks)) {
      return false;
    }
    boolean anyNumber = Arrays.stream(cells).anyMatch(DecimalMark::isNumber);
    for (String cell : cells) {
      if (isText(cell) && hints.knows(cell)) {
        return true;
      }
    }
    if (countsFromZero(cells) && (cells[0].isEmpty() || !hints.integers())) {
      // pandas names unnamed columns 0, 1, 2; below them, fractions show that they are no data.
      boolean fractions =
          below.stream().flatMap(row -> Arrays.stream(row.cells())).anyMatch(c -> c.contains("."));
      if (cells[0].isEmpty() || fractions) {
        return true;
      }
      throw ambiguousHeader(first);
    }
    if (IntStream.range(0, cells.length).anyMatch(i -> isText(cells[i]) && isNumeric(below, i))) {
      if (anyNumber) {
        throw ambiguousHeader(first);
      }
      return true;
    }
    // With only text to go by, a header is a row whose cells do not come again in their columns.
    return !anyNumber
        && IntStream.range(0, cells.length)
            .noneMatch(i -> below.stream().anyMatch(row -> cell(row, i).equals(cells[i])));
  }

  private UserException ambiguousHeader(Row first) {
    return UserException.of(
        "%s, line %d: '%.60s' could be a header or a row of data. Say which with --set"
            + " input.header=true or --set input.header=false.",
        name, first.line(), String.join(String.valueOf(sample.delimiter), first.cells()));
  }

  private static boolean countsFromZero(String[] cells) {
    int start = cells[0].isEmpty() ? 1 : 0;
    return cells.length >= 3
        && IntStream.range(start, cells.length)
            .allMatch(i -> cells[i].equals(Integer.toString(i - start)));
  }

  private static boolean isNumeric(List<Row> rows, int column) {
    long numbers = rows.stream().filter(row -> DecimalMark.isNumber(cell(row, column))).count();
    return numbers > rows.stream().filter(row -> isText(cell(row, column))).count();
  }

  private static boolean isText(String cell) {
    return !cell.isEmpty() && !DecimalMark.meansNoValue(cell) && !DecimalMark.isNumber(cell);
  }

  private static String cell(Row row, int column) {
    return column < row.cells().length ? row.cells()[column] : "";
  }

  /** Cells like 0.5 or 1,25 vote. 1,234 is a number either way, and cannot. */
  private DecimalMark decimalMark(List<Row> data) {
    long points = 0;
    long commas = 0;
    UserException doubt = null;
    for (Row row : data) {
      for (String cell : row.cells()) {
        boolean hasComma = cell.indexOf(',') >= 0;
        if (!hasComma && cell.indexOf('.') < 0) {
          continue;
        }
        Amount amount = DecimalMark.isNumber(cell) ? null : Amount.of(cell);
        String digits = amount == null ? cell : amount.digits();
        boolean point = !Double.isNaN(DecimalMark.POINT.parse(digits));
        boolean comma =
            !Double.isNaN(DecimalMark.COMMA.parse(digits))
                && !(point && amount != null && amount.impliesPoint());
        points += point && !comma ? 1 : 0;
        commas += comma && !point ? 1 : 0;
        if (point
            && comma
            && doubt == null
            && !digits.matches("\\d*")
            && (hasComma || sample.delimiter == ';')) {
          doubt =
              UserException.of(
                  "%s, line %d: '%s' could have a decimal mark or a thousands separator. Say which"
                      + " with --set input.decimal=point or --set input.decimal=comma.",
                  name, row.line(), cell);
        }
      }
    }
    if (points + commas > 0) {
      return commas > points ? DecimalMark.COMMA : DecimalMark.POINT;
    }
    if (doubt != null) {
      throw doubt;
    }
    return DecimalMark.PLAIN;
  }
}
