package org.auxin.input.delimited;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.DecimalMark;

/** The first rows of a file, split with the delimiter that makes the most regular table of them. */
final class CsvSample {
  private static final int MAX_LINES = 1000;
  private static final int MAX_BYTES = 1 << 18;
  private static final int MIN_LINES = 20;

  /** In order of preference: commas also occur inside numbers, and spaces inside anything. */
  private static final String DELIMITERS = "\t;|, ";

  /** Excel reads and some programs write this above the header. */
  private static final Pattern DECLARED = Pattern.compile("(?i)\"?sep=(.)\"?");

  private record Line(String text, long number, long offset) {}

  /** A row that is not blank, with the number and the byte offset of its first line. */
  record Row(String[] cells, long line, long offset) {
    long filled() {
      return Arrays.stream(cells).filter(cell -> !cell.isEmpty()).count();
    }
  }

  final char delimiter;
  final List<Row> rows = new ArrayList<>();

  /** The commonest number of cells. */
  final int width;

  private final int agreeing;

  private CsvSample(List<Line> lines, char delimiter, Lines source) {
    this.delimiter = delimiter;
    CellSplitter splitter = new CellSplitter(delimiter);
    Map<Integer, Integer> widths = new LinkedHashMap<>();
    int next = 0;
    while (next < lines.size()) {
      Line first = lines.get(next++);
      StringBuilder record = new StringBuilder(splitter.standard(first.text(), false));
      boolean quoted = splitter.endsQuoted(record.toString(), false);
      while (quoted && next < lines.size()) {
        String more = splitter.standard(lines.get(next++).text(), true);
        record.append('\n').append(more);
        quoted = splitter.endsQuoted(more, true);
      }
      String[] cells = splitter.split(record.toString());
      if (cells == null) {
        throw CsvDialect.tooManyColumns(source);
      }
      if (CsvDialect.usedLength(cells) > 0) {
        rows.add(new Row(cells, first.number(), first.offset()));
        boolean comment = cells[0].startsWith("#") && cells.length == 1;
        widths.merge(cells.length, comment ? 0 : 1, Integer::sum);
      }
    }
    int commonest = 1;
    int most = 0;
    for (Map.Entry<Integer, Integer> entry : widths.entrySet()) {
      if (entry.getValue() > most || (entry.getValue() == most && commonest == 1)) {
        commonest = entry.getKey();
        most = entry.getValue();
      }
    }
    width = commonest;
    agreeing = width > 1 ? most : 0;
  }

  static CsvSample read(Lines source, CsvSniffer.Hints hints) throws IOException {
    Integer skip = hints.skip();
    Character chosen = hints.delimiter();
    List<Line> lines = new ArrayList<>();
    Character delimiter = chosen;
    long offset = 0;
    for (String text = source.next(); text != null; text = source.next()) {
      Matcher declared = DECLARED.matcher(text);
      if (source.number() == 1 && declared.matches()) {
        delimiter = chosen == null ? Character.valueOf(declared.group(1).charAt(0)) : chosen;
      } else if ((skip == null || source.number() > skip) && !(lines.isEmpty() && text.isBlank())) {
        lines.add(new Line(text, source.number(), offset));
      }
      offset = source.offset();
      if (lines.size() >= MAX_LINES || (lines.size() >= MIN_LINES && offset > MAX_BYTES)) {
        break;
      }
    }
    if (delimiter != null) {
      return new CsvSample(lines, delimiter, source);
    }
    CsvSample best = mostRegular(lines, source);
    boolean oneColumn =
        (!lines.isEmpty() && hints.knows(CellText.clean(lines.get(0).text().replace("\"", ""))))
            || (best.delimiter == ' ' && !hints.integers() && best.splitsTexts());
    return oneColumn ? new CsvSample(lines, ',', source) : best;
  }

  /**
   * Whether the cells are the words of a single column of names or sentences: there is no column of
   * numbers, and the rows differ in length or stand under a heading of one word.
   */
  private boolean splitsTexts() {
    List<String[]> table =
        rows.stream().map(Row::cells).filter(cells -> !cells[0].startsWith("#")).toList();
    return IntStream.range(0, width).allMatch(column -> 2 * numbers(table, column) < table.size())
        && (2 * agreeing < table.size() || table.get(0).length == 1);
  }

  private static long numbers(List<String[]> table, int column) {
    return table.stream()
        .filter(cells -> column < cells.length && DecimalMark.isNumber(cells[column]))
        .count();
  }

  private static CsvSample mostRegular(List<Line> lines, Lines source) {
    CsvSample best = null;
    for (int i = 0; i < DELIMITERS.length(); i++) {
      char delimiter = DELIMITERS.charAt(i);
      boolean lastResort = delimiter == ' ';
      if ((lastResort && best != null)
          || lines.stream().noneMatch(line -> line.text().indexOf(delimiter) >= 0)) {
        continue;
      }
      CsvSample sample = new CsvSample(lines, delimiter, source);
      // A later candidate must be clearly better: one ragged row does not change the delimiter.
      int toBeat = best == null ? 0 : best.agreeing + (best.agreeing + 5) / 10;
      if (sample.agreeing > toBeat && !(best != null && sample.leavesInCells(best.delimiter))) {
        best = sample;
      }
    }
    return best == null ? new CsvSample(lines, ',', source) : best;
  }

  /** Splitting "1,5;2,5" at the commas leaves "5;2": a sign that the other delimiter is right. */
  private boolean leavesInCells(char other) {
    Pattern betweenDigits = Pattern.compile("\\d+" + Pattern.quote("" + other) + "-?\\d+");
    long affected =
        rows.stream()
            .filter(row -> Arrays.stream(row.cells()).anyMatch(betweenDigits.asMatchPredicate()))
            .count();
    boolean headerAgrees = rows.get(0).cells().length == width;
    return !headerAgrees && 2 * affected > rows.size();
  }
}
