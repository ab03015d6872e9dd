package org.auxin.input.files;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** A text file's character set. With no mark or option: UTF-8 where valid, else Windows-1252. */
public final class Encoding implements Serializable {
  private static final Charset WINDOWS = Charset.forName("windows-1252");

  private final @Nullable String charset;
  private final boolean wide;

  private Encoding(@Nullable String charset) {
    this.charset = charset;
    wide = charset != null && (charset.contains("UTF-16") || charset.contains("UTF-32"));
  }

  /** A byte-order mark outranks {@code chosen}, since one option serves all of a job's files. */
  public static Encoding of(ByteSource file, @Nullable String chosen) throws IOException {
    String head = new String(file.head(4), StandardCharsets.ISO_8859_1);
    if (head.equals("\377\376\0\0") || head.equals("\0\0\376\377")) {
      return new Encoding("UTF-32");
    }
    if (head.startsWith("\377\376") || head.startsWith("\376\377")) {
      return new Encoding("UTF-16");
    }
    if (head.startsWith("\357\273\277")) {
      return new Encoding("UTF-8");
    }
    if (chosen == null && head.matches("([^\0]\0){2}|(\0[^\0]){2}")) {
      return new Encoding(head.charAt(0) == 0 ? "UTF-16BE" : "UTF-16LE");
    }
    return new Encoding(chosen);
  }

  /** Whether a reader that starts at any byte can find the next line. */
  public boolean isSplittable() {
    return !wide;
  }

  public InputStream open(ByteSource file, long offset) throws IOException {
    InputStream in = file.open(offset);
    return wide ? new Utf8Stream(in, Charset.forName(charset), file.name()) : in;
  }

  /** Decodes a line that was read from {@link #open}. */
  public String decode(byte[] line, int length) throws CharacterCodingException {
    ByteBuffer bytes = ByteBuffer.wrap(line, 0, length);
    if (charset != null && !wide) {
      return Charset.forName(charset).newDecoder().decode(bytes).toString();
    }
    // Byte by byte, since one line may hold both when text was pasted from another program.
    CharsetDecoder utf8 = StandardCharsets.UTF_8.newDecoder();
    CharBuffer text = CharBuffer.allocate(length);
    while (utf8.decode(bytes, text, true).isError()) {
      text.put(WINDOWS.newDecoder().decode(ByteBuffer.wrap(new byte[] {bytes.get()})));
    }
    return text.flip().toString();
  }
}
