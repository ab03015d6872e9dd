package org.auxin.input.array;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.source.ElementType;
import org.auxin.input.source.Format;

/** Reads the header of a NumPy array file, versions 1 to 3. The first axis counts the rows. */
public final class Npy {
  private static final int MAX_HEADER = 1 << 16;
  private static final Pattern TYPE = entry("descr", "['\"]([<>|=]?)([^'\"]*)['\"]");
  private static final Pattern FORTRAN = entry("fortran_order", "(True|False)");
  private static final Pattern SHAPE = entry("shape", "\\(([\\d\\s,L]*)\\)");
  private static final Pattern SIZE = Pattern.compile("\\d+");

  private static final int DECISIVE_LEAD = 32;

  private Npy() {}

  public static ArrayHeader header(ByteSource file) throws IOException {
    byte[] head = file.head(MAX_HEADER);
    if (head.length < 12 || !Format.marksNpy(head) || head[6] < 1 || head[6] > 3) {
      throw unreadable(file);
    }
    ByteBuffer fields = ByteBuffer.wrap(head).order(ByteOrder.LITTLE_ENDIAN);
    int start = head[6] == 1 ? 10 : 12;
    int length = head[6] == 1 ? Short.toUnsignedInt(fields.getShort(8)) : fields.getInt(8);
    if (length < 0 || length > head.length - start) {
      throw unreadable(file);
    }
    String text = new String(head, start, length, StandardCharsets.ISO_8859_1);
    Matcher type = TYPE.matcher(text);
    Matcher fortran = FORTRAN.matcher(text);
    Matcher shape = SHAPE.matcher(text);
    if (!fortran.find() || !shape.find()) {
      throw unreadable(file);
    }
    ElementType element = element(file, type.find() ? type.group(2) : "record");
    if (element == ElementType.EXTENDED) {
      element = longDouble(file, (long) start + length);
    }
    boolean bigEndian = type.group(1).equals(">");
    ArrayHeader.Order order =
        fortran.group(1).equals("True") ? ArrayHeader.Order.COLUMNS : ArrayHeader.Order.ROWS;
    return new ArrayHeader(
        file, element, bigEndian, order, (long) start + length, sizes(file, shape.group(1)));
  }

  /**
   * A header says only "16 bytes", and not which machine wrote them. So the first values that are
   * not zero vote: in the wrong layout, nearly all of them are invalid or beyond any float.
   */
  private static ElementType longDouble(ByteSource file, long offset) throws IOException {
    int lead = 0;
    try (InputStream in = new java.io.BufferedInputStream(file.open(offset))) {
      ByteBuffer value =
          ByteBuffer.allocate(ElementType.EXTENDED.bytes).order(ByteOrder.LITTLE_ENDIAN);
      while (Math.abs(lead) < DECISIVE_LEAD
          && in.readNBytes(value.array(), 0, value.capacity()) == value.capacity()) {
        lead += vote(ElementType.QUADRUPLE, value) - vote(ElementType.EXTENDED, value);
      }
    }
    return lead > 0 ? ElementType.QUADRUPLE : ElementType.EXTENDED;
  }

  private static int vote(ElementType layout, ByteBuffer value) {
    float number = (float) layout.real(value, 0);
    return Float.isFinite(number) && number != 0 ? 1 : 0;
  }

  private static long[] sizes(ByteSource file, String tuple) {
    long[] sizes;
    try {
      sizes =
          SIZE.matcher(tuple)
              .results()
              .map(MatchResult::group)
              .mapToLong(Long::parseLong)
              .toArray();
    } catch (NumberFormatException tooLong) {
      throw unreadable(file);
    }
    if (sizes.length == 0) {
      throw UserException.of(
          "%s holds a single number. Save an array of shape (rows, features).", file.name());
    }
    return sizes;
  }

  private static ElementType element(ByteSource file, String code) {
    return ElementType.of(code.equals("b1") ? "u1" : code)
        .orElseThrow(
            () ->
                UserException.of(
                    "%s holds values of type '%.20s', which are not real numbers. Convert them, for"
                        + " example with array.astype('float32'), and save the array again.",
                    file.name(), code));
  }

  private static Pattern entry(String key, String value) {
    return Pattern.compile("['\"]" + key + "['\"]\\s*:\\s*" + value);
  }

  private static UserException unreadable(ByteSource file) {
    return UserException.of(
        "%s has no whole npy header: it is truncated or damaged. Write it again with numpy.save.",
        file.name());
  }
}
