package org.auxin.compress;

import java.util.Arrays;
import java.util.Optional;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * Entropy codes digits of one base: as many as fit make a byte, and the JDK's deflater gives the
 * bytes Huffman codes, with a new table every few thousand.
 */
final class HuffmanDigits {
  private final int base;
  private final int perByte;

  /** The digits of each byte, one after another. */
  private final int[] table;

  private byte[] symbols = new byte[0];
  private byte[] coded = new byte[0];

  HuffmanDigits(int base) {
    this.base = base;
    int count = 0;
    for (int range = base; range <= 256; range *= base) {
      count++;
    }
    perByte = count;
    table = new int[256 * perByte];
    for (int symbol = 0; symbol < 256; symbol++) {
      for (int i = perByte - 1, rest = symbol; i >= 0; i--, rest /= base) {
        table[symbol * perByte + i] = rest % base;
      }
    }
  }

  /**
   * The code, unless it would take {@code limit} bytes or more. The digits need room for a last
   * whole byte.
   */
  Optional<byte[]> encode(int[] digits, int count, int limit) {
    int length = symbols(count);
    Arrays.fill(digits, count, length * perByte, 0);
    for (int i = 0, at = 0; i < length; i++) {
      int symbol = 0;
      for (int end = at + perByte; at < end; at++) {
        symbol = symbol * base + digits[at];
      }
      symbols[i] = (byte) symbol;
    }
    if (coded.length < limit) {
      coded = new byte[limit];
    }
    Deflater deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, true);
    try {
      deflater.setStrategy(Deflater.HUFFMAN_ONLY);
      deflater.setInput(symbols, 0, length);
      deflater.finish();
      int size = 0;
      while (!deflater.finished() && size < limit) {
        size += deflater.deflate(coded, size, limit - size);
      }
      return size < limit ? Optional.of(Arrays.copyOf(coded, size)) : Optional.empty();
    } finally {
      deflater.end();
    }
  }

  void decode(byte[] code, int[] digits, int count) {
    int length = symbols(count);
    Inflater inflater = new Inflater(true);
    try {
      inflater.setInput(code);
      if (inflater.inflate(symbols, 0, length) != length) {
        throw new IllegalStateException("A message of entropy-coded levels is cut short.");
      }
    } catch (DataFormatException e) {
      throw new IllegalStateException("A message of entropy-coded levels is corrupt.", e);
    } finally {
      inflater.end();
    }
    for (int i = 0, at = 0; i < length; i++) {
      for (int from = (symbols[i] & 0xFF) * perByte, end = at + perByte; at < end; at++, from++) {
        digits[at] = table[from];
      }
    }
  }

  /** The bytes that so many digits make, for which it makes room. */
  private int symbols(int count) {
    int length = (count + perByte - 1) / perByte;
    if (symbols.length < length) {
      symbols = new byte[length];
    }
    return length;
  }
}
