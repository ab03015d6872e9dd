package org.auxin.input.files;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import org.auxin.error.UserException;

/** Recodes UTF-16 or UTF-32 as UTF-8, in which line ends can be found byte by byte. */
final class Utf8Stream extends BlockStream {
  private final Reader reader;
  private final String name;
  private final Charset charset;
  private final char[] chars = new char[1 << 13];
  private byte[] bytes = {};
  private int at;

  Utf8Stream(InputStream in, Charset charset, String name) {
    reader = new InputStreamReader(in, charset.newDecoder());
    this.name = name;
    this.charset = charset;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    if (!fill()) {
      return -1;
    }
    int count = Math.min(length, bytes.length - at);
    System.arraycopy(bytes, at, target, offset, count);
    at += count;
    return count;
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  private boolean fill() throws IOException {
    if (at < bytes.length) {
      return true;
    }
    try {
      int count = reader.read(chars, 0, chars.length - 1);
      if (count < 0) {
        return false;
      }
      if (Character.isHighSurrogate(chars[count - 1])) {
        chars[count++] = (char) reader.read();
      }
      bytes = new String(chars, 0, count).getBytes(StandardCharsets.UTF_8);
      at = 0;
      return true;
    } catch (CharacterCodingException invalid) {
      throw UserException.of(
          "%s is not valid %s text. Copy it again, or name its character set with --set"
              + " input.encoding=NAME.",
          name, charset);
    }
  }
}
