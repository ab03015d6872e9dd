package org.auxin.input.convert;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.NavigableMap;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.xml.stream.XMLStreamException;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Cursor;
import org.jspecify.annotations.Nullable;

/** A sheet's rows as lines of CSV. A row keeps its number, so that messages name it. */
final class SheetLines implements Cursor<String> {
  /** The columns that a table spans are found in so many rows. */
  private static final int ROWS_SEEN = 1000;

  private final ZipFile zip;
  private final XmlPart sheet;
  private final SheetCells cells;
  private final ByteSource file;
  private final Queue<NavigableMap<Integer, String>> ahead = new ArrayDeque<>();
  private int rowsRead;
  private int first = Integer.MAX_VALUE;
  private int last;

  SheetLines(ZipFile zip, String path, SheetCells cells, ByteSource file)
      throws IOException, XMLStreamException {
    this.zip = zip;
    this.cells = cells;
    this.file = file;
    sheet = new XmlPart(zip, path);
    for (boolean more = true; more && ahead.size() < ROWS_SEEN; ) {
      more = readRow();
    }
    ahead.forEach(this::widen);
  }

  @Override
  public @Nullable String next() {
    if (ahead.isEmpty() && !readRow()) {
      return null;
    }
    NavigableMap<Integer, String> row = ahead.remove();
    return row.isEmpty()
        ? ""
        : IntStream.rangeClosed(Math.min(first, row.firstKey()), Math.max(last, row.lastKey()))
            .mapToObj(column -> '"' + row.getOrDefault(column, "").replace("\"", "\"\"") + '"')
            .collect(Collectors.joining(","));
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }

  private void widen(NavigableMap<Integer, String> row) {
    if (!row.isEmpty()) {
      first = Math.min(first, row.firstKey());
      last = Math.max(last, row.lastKey());
    }
  }

  /** Adds the next row to those ahead, after any blank ones above it. */
  private boolean readRow() {
    NavigableMap<Integer, String> row = new TreeMap<>();
    try {
      for (int column = 0; sheet.advance(); ) {
        if (sheet.starts("row") && !sheet.attribute("r").isEmpty()) {
          for (int above = Integer.parseInt(sheet.attribute("r")) - 1;
              rowsRead < above;
              rowsRead++) {
            ahead.add(Collections.emptyNavigableMap());
          }
        } else if (sheet.starts("c")) {
          int named =
              sheet
                  .attribute("r")
                  .chars()
                  .filter(Character::isLetter)
                  .reduce(0, (sum, letter) -> 26 * sum + letter - 'A' + 1);
          column = named > 0 ? named : column + 1;
          row.put(column, cells.read(sheet));
          row.remove(column, "");
        } else if (sheet.ends("row")) {
          rowsRead++;
          return ahead.add(row);
        }
      }
      return false;
    } catch (XMLStreamException | IllegalArgumentException | IndexOutOfBoundsException damage) {
      throw Workbook.damaged(file);
    }
  }
}
