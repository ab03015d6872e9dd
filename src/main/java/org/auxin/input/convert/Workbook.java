package org.auxin.input.convert;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import javax.xml.stream.XMLStreamException;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Conversion;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Notes;
import org.auxin.input.files.SourceChannel;
import org.auxin.input.source.Format;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/**
 * One sheet of an Excel workbook as CSV, with the values that its formulas last had. The sheet is
 * streamed, and its shared texts are held in memory.
 */
final class Workbook implements Conversion {
  private static final String BOOK = "xl/workbook.xml";

  /**
   * What the workbook says of itself.
   *
   * @param sheets the id of each sheet's part by its name, with the hidden sheets last
   * @param from1904 whether its days count from 1904
   */
  private record Contents(Map<String, String> sheets, boolean from1904) {
    static Contents of(ZipFile zip) throws IOException, XMLStreamException {
      Map<String, String> sheets = new LinkedHashMap<>();
      Map<String, String> hidden = new LinkedHashMap<>();
      boolean from1904 = false;
      for (XmlPart book = new XmlPart(zip, BOOK); book.advance(); ) {
        from1904 |= book.starts("workbookPr") && book.attribute("date1904").matches("1|true");
        if (book.starts("sheet")) {
          (book.attribute("state").matches("(?i).*hidden") ? hidden : sheets)
              .put(book.attribute("name"), book.attribute("id"));
        }
      }
      sheets.putAll(hidden);
      return new Contents(sheets, from1904);
    }
  }

  /** Whether a zip file is a workbook. */
  static boolean isIn(ByteSource file) throws IOException {
    SourceChannel channel = new SourceChannel(file);
    try (channel;
        ZipFile zip = open(channel)) {
      return zip.getEntry(BOOK) != null;
    } catch (IOException damage) {
      channel.rethrowFailure();
      if (Format.plainName(file).endsWith(".XLSX")) {
        throw damaged(file);
      }
      return false;
    }
  }

  static void tellOfOtherSheets(ByteSource file, @Nullable String chosen) throws IOException {
    try (ZipFile zip = open(new SourceChannel(file))) {
      List<String> names = List.copyOf(Contents.of(zip).sheets.keySet());
      if (chosen == null && names.size() > 1) {
        Notes.say(
            "Reading the sheet '"
                + names.get(0)
                + "' of "
                + file.name()
                + ". For another, add #"
                + names.get(1)
                + " to the path.");
      }
    } catch (XMLStreamException damage) {
      throw damaged(file);
    }
  }

  @Override
  public Cursor<String> lines(ByteSource stored, @Nullable String part) throws IOException {
    ZipFile zip = open(new SourceChannel(stored));
    try {
      Contents contents = Contents.of(zip);
      String id =
          part == null
              ? contents.sheets.values().stream().findFirst().orElse("")
              : contents.sheets.get(part);
      if (id == null) {
        throw UserException.of(
            "%s has no sheet '%s'. Name one of %s.",
            stored.name(),
            String.valueOf(part),
            Wording.quoted(List.copyOf(contents.sheets.keySet())));
      }
      String path = pathOf(zip, id);
      SheetCells cells = new SheetCells(zip, contents.from1904);
      return new SheetLines(zip, path, cells, stored);
    } catch (XMLStreamException damage) {
      zip.close();
      throw damaged(stored);
    } catch (IOException | RuntimeException failure) {
      zip.close();
      throw failure;
    }
  }

  private static String pathOf(ZipFile zip, String id) throws IOException, XMLStreamException {
    for (XmlPart links = new XmlPart(zip, "xl/_rels/workbook.xml.rels"); links.advance(); ) {
      if (links.starts("Relationship") && links.attribute("Id").equals(id)) {
        String target = links.attribute("Target");
        return target.startsWith("/") ? target.substring(1) : "xl/" + target;
      }
    }
    throw new XMLStreamException("The sheet has no part.");
  }

  @SuppressWarnings("deprecation") // Spark 3.5's library has no builder yet.
  private static ZipFile open(SourceChannel channel) throws IOException {
    return new ZipFile(channel);
  }

  static UserException damaged(ByteSource file) {
    return UserException.of(
        "%s is a truncated or damaged workbook. Copy or save it again.", file.name());
  }
}
