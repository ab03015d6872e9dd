package org.auxin.input.delimited;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.Limits;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a byte range, ended by LF, CRLF or CR. A range owns the lines that begin after its
 * start and no later than its end, so ranges that meet read every line once.
 */
public final class Lines implements Cursor<String> {
  private static final char BYTE_ORDER_MARK = '\ufeff';

  /** DOS ends a text file with this. */
  private static final String END_OF_FILE = "\u001a";

  private final String name;
  private final Encoding encoding;
  private final InputStream in;
  private final long end;
  private final byte[] buffer = new byte[1 << 16];
  private byte[] line = new byte[1 << 10];
  private int at;
  private int filled;
  private long bufferOffset;
  private long number;
  private boolean startsMidLine;
  private boolean overran;

  /** Reads the whole file. */
  public Lines(ByteSource file, Encoding encoding) throws IOException {
    this(file, encoding, 0, Long.MAX_VALUE, 0);
  }

  /** Reads a range; {@code linesBefore} it only serves to number the lines. */
  public Lines(ByteSource file, Encoding encoding, long start, long end, long linesBefore)
      throws IOException {
    name = file.name();
    this.encoding = encoding;
    this.end = end;
    in = encoding.open(file, start);
    bufferOffset = start;
    number = linesBefore;
    startsMidLine = start > 0;
  }

  @Override
  public @Nullable String next() throws IOException {
    if (startsMidLine) {
      startsMidLine = false;
      while (peek() >= 0 && !skipLineEnd()) {
        at++;
      }
    }
    return offset() > end ? null : read();
  }

  /** The next line even if it is another range's, because a record goes on in it. */
  @Nullable String continuation() throws IOException {
    overran |= offset() > end;
    return read();
  }

  /** Whether a record crossed the end of the range, so that the next range misreads its start. */
  public boolean overran() {
    return overran;
  }

  public String name() {
    return name;
  }

  /** The number of the line last read, from 1. */
  public long number() {
    return number;
  }

  /** The byte at which the next line begins. */
  long offset() {
    return bufferOffset + at;
  }

  /** An error at the line last read. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public UserException refuse(String format, Object... arguments) {
    return UserException.of(
        "%s, line %d: %s", name, number, String.format(Locale.ROOT, format, arguments));
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private @Nullable String read() throws IOException {
    if (peek() < 0) {
      return null;
    }
    number++;
    int length = 0;
    int highBits = 0;
    while (peek() >= 0 && !skipLineEnd()) {
      int from = at;
      while (at < filled && buffer[at] != '\n' && buffer[at] != '\r') {
        if (buffer[at] == 0) {
          throw refuse(
              "this is binary data, not text. If the file is not damaged, name its format with"
                  + " --set input.format=NAME.");
        }
        highBits |= buffer[at++];
      }
      length = append(length, from);
    }
    String text =
        highBits < 0 ? decode(length) : new String(line, 0, length, StandardCharsets.ISO_8859_1);
    return text.equals(END_OF_FILE) ? "" : text;
  }

  private int append(int length, int from) {
    int longer = length + at - from;
    if (longer > Limits.LINE_BYTES) {
      throw refuse(
          "the line is longer than %d bytes. Write one row to a line, or use npy or Parquet.",
          Limits.LINE_BYTES);
    }
    if (longer > line.length) {
      line = Arrays.copyOf(line, Math.min(2 * longer, Limits.LINE_BYTES));
    }
    System.arraycopy(buffer, from, line, length, at - from);
    return longer;
  }

  private String decode(int length) {
    try {
      String text = encoding.decode(line, length);
      return !text.isEmpty() && text.charAt(0) == BYTE_ORDER_MARK ? text.substring(1) : text;
    } catch (CharacterCodingException invalid) {
      throw refuse(
          "the text is in an unexpected character set. Name it with --set input.encoding=NAME.");
    }
  }

  private boolean skipLineEnd() throws IOException {
    int first = peek();
    if (first != '\n' && first != '\r') {
      return false;
    }
    at++;
    if (first == '\r' && peek() == '\n') {
      at++;
    }
    return true;
  }

  private int peek() throws IOException {
    if (at == filled) {
      bufferOffset += filled;
      at = 0;
      filled = in.readNBytes(buffer, 0, buffer.length);
    }
    return at < filled ? Byte.toUnsignedInt(buffer[at]) : -1;
  }
}
