package org.auxin.input.delimited;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.auxin.input.files.Cursor;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/**
 * The text format of word2vec, GloVe and fastText: a token and its numbers on each line, perhaps
 * under a line of counts. Nothing is quoted and nothing is a comment, since a token may be any
 * text.
 *
 * @param dataOffset where the line of counts ends; 0 if there is none
 */
record WordVectors(int width, long dataOffset) implements RowFormat {
  private static final int LINES_SEEN = 200;
  private static final Pattern COUNTS = Pattern.compile("\\d+ (\\d{1,6}) ?");

  /** The format of a file whose first lines all fit it. */
  static Optional<RowFormat> of(Lines lines) throws IOException {
    String line = Objects.toString(lines.next(), "");
    Matcher counts = COUNTS.matcher(line);
    boolean counted = counts.matches();
    WordVectors format =
        counted
            ? new WordVectors(Integer.parseInt(counts.group(1)), lines.offset())
            : new WordVectors(line.split(" ", 0).length - 1, 0);
    int seen = 0;
    int words = 0;
    for (line = counted ? lines.next() : line;
        line != null && seen < LINES_SEEN;
        line = lines.next()) {
      String[] cells = format.width < 2 ? null : format.split(line);
      if (cells == null
          || (seen == 0 && !counted && line.indexOf('.', cells[0].length()) < 0)
          || !Arrays.stream(cells)
              .skip(1)
              .allMatch(cell -> !Double.isNaN(DecimalMark.PLAIN.parse(cell)))) {
        return Optional.empty();
      }
      seen++;
      words +=
          counted || (!DecimalMark.isNumber(cells[0]) && cells[0].matches("[^\\s,;|\"]+")) ? 1 : 0;
    }
    return 2 * words > seen ? Optional.of(format) : Optional.empty();
  }

  @Override
  public DecimalMark mark() {
    return DecimalMark.PLAIN;
  }

  @Override
  public boolean hasHeader() {
    return false;
  }

  @Override
  public List<String> columns() {
    return IntStream.rangeClosed(1, width + 1).mapToObj(Integer::toString).toList();
  }

  @Override
  public Cursor<String[]> rows(Lines lines, boolean fromStart) {
    return Cursor.map(
        lines,
        line -> {
          if (line.isBlank() || (fromStart && dataOffset > 0 && lines.number() == 1)) {
            return null;
          }
          String[] cells = split(line);
          if (cells == null) {
            throw lines.refuse(
                "the word has fewer than the %d numbers of the others. Mend or remove the line.",
                width);
          }
          return cells;
        });
  }

  /** The token is all that stands before the numbers, since GloVe has some with spaces in them. */
  private String @Nullable [] split(String line) {
    String[] cells = new String[width + 1];
    int end = line.stripTrailing().length();
    for (int i = width; i > 0; i--) {
      int space = line.lastIndexOf(' ', end - 1);
      if (space < 0) {
        return null;
      }
      cells[i] = line.substring(space + 1, end);
      end = space;
    }
    cells[0] = line.substring(0, end);
    return cells;
  }
}
