package org.auxin.input.convert;

import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleFunction;
import javax.xml.stream.XMLStreamException;
import org.apache.commons.compress.archivers.zip.ZipFile;

/**
 * Spells a workbook's cells. A date is stored as a number of days, and only its style shows what it
 * is.
 */
final class SheetCells {
  /** The styles that every workbook has without listing them, as far as they matter here. */
  private static final Map<String, String> BUILT_IN =
      Map.of(
          "1[4-7]|22|2[7-9]|3[0146]|5[0-8]",
          "ymd",
          "1[89]|2[01]|3[235]|4[57]",
          "h:mm",
          "46",
          "[h]:mm");

  private static final double DAY_MILLIS = 86_400_000;

  private final List<String> texts = new ArrayList<>();
  private final List<DoubleFunction<String>> styles = new ArrayList<>();
  private final LocalDateTime origin;

  SheetCells(ZipFile zip, boolean from1904) throws IOException, XMLStreamException {
    origin = (from1904 ? LocalDate.of(1904, 1, 1) : LocalDate.of(1899, 12, 30)).atStartOfDay();
    for (XmlPart shared = new XmlPart(zip, "xl/sharedStrings.xml"); shared.advance(); ) {
      if (shared.starts("si")) {
        texts.add(shared.textUntil("si"));
      }
    }
    Map<String, String> codes = new HashMap<>();
    boolean ofCells = false;
    for (XmlPart all = new XmlPart(zip, "xl/styles.xml"); all.advance() && !all.ends("cellXfs"); ) {
      ofCells |= all.starts("cellXfs");
      if (all.starts("numFmt")) {
        codes.put(all.attribute("numFmtId"), all.attribute("formatCode"));
      } else if (ofCells && all.starts("xf")) {
        String id = all.attribute("numFmtId");
        styles.add(
            style(
                codes.getOrDefault(
                    id,
                    BUILT_IN.entrySet().stream()
                        .filter(ids -> id.matches(ids.getKey()))
                        .map(Map.Entry::getValue)
                        .findFirst()
                        .orElse(""))));
      }
    }
  }

  /** Reads the cell whose opening tag the sheet is at. An error such as #DIV/0! is a gap. */
  String read(XmlPart sheet) throws XMLStreamException {
    String type = sheet.attribute("t");
    String style = sheet.attribute("s");
    String value = sheet.textUntil("c");
    if (value.isEmpty()) {
      return "";
    }
    return switch (type) {
      case "s" -> texts.get(Integer.parseInt(value));
      case "b" -> String.valueOf(value.equals("1"));
      case "e" -> "";
      case "", "n" ->
          style.isEmpty() || styles.isEmpty()
              ? plain(Double.parseDouble(value))
              : styles.get(Integer.parseInt(style)).apply(Double.parseDouble(value));
      default -> value;
    };
  }

  private DoubleFunction<String> style(String code) {
    String letters =
        code.toLowerCase(Locale.ROOT)
            .replaceAll("\"[^\"]*\"|[\\\\_*].|\\[(?![hms]+])[^]]*]|general", "");
    if (letters.contains("[")) {
      return days -> length(days).toString();
    }
    if (letters.matches(".*[yd].*")) {
      return days ->
          days == Math.rint(days) && !letters.contains("h")
              ? origin.plus(length(days)).toLocalDate().toString()
              : origin.plus(length(days)).format(DateTimeFormatter.ISO_LOCAL_DATE_TIME);
    }
    if (letters.matches(".*[hs].*")) {
      return days -> origin.plus(length(days)).format(DateTimeFormatter.ISO_LOCAL_TIME);
    }
    // A style such as 00000 gives a code its leading zeros.
    return letters.matches("0{2,}")
        ? number ->
            "0".repeat(Math.max(0, letters.length() - plain(number).length())) + plain(number)
        : SheetCells::plain;
  }

  private static Duration length(double days) {
    return Duration.ofMillis(Math.round(days * DAY_MILLIS));
  }

  private static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }
}
