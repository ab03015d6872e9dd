package org.auxin.hashing;

import java.util.Arrays;
import org.auxin.math.Matrix;

/**
 * Binary codes packed into longs. Bit i of a code is bit {@code i % 8} of its byte {@code i / 8},
 * which is FAISS's order: with the bits 0 and 9 set, the bytes are 1, 2 and the long is 0x201. In
 * arithmetic a set bit is +1 and a clear bit is -1.
 */
public final class Codes {
  public final int bits;

  /** The longs that each code takes; unused bits are clear. */
  public final int words;

  public final long[] data;

  public Codes(int count, int bits) {
    this(new long[Math.multiplyExact(count, wordsFor(bits))], bits);
  }

  public Codes(long[] data, int bits) {
    this.bits = bits;
    this.words = wordsFor(bits);
    this.data = data;
  }

  public static int wordsFor(int bits) {
    return (bits + 63) / 64;
  }

  public static int bytesFor(int bits) {
    return (bits + 7) / 8;
  }

  public int count() {
    return data.length / words;
  }

  /** The value, from 0 to 255, of one byte of a code. */
  public int byteAt(int row, int index) {
    return (int) (data[row * words + (index >> 3)] >>> (8 * index)) & 0xFF;
  }

  public byte[] toBytes(int row) {
    byte[] bytes = new byte[bytesFor(bits)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) byteAt(row, i);
    }
    return bytes;
  }

  public void setBytes(int row, byte[] bytes) {
    Arrays.fill(data, row * words, (row + 1) * words, 0);
    for (int i = 0; i < bytes.length; i++) {
      data[row * words + i / 8] |= (bytes[i] & 0xFFL) << (8 * i);
    }
  }

  /** Sets the bits of a code whose values, from {@code offset} on, are not negative. */
  public void setSigns(int row, float[] values, int offset) {
    for (int word = 0; word < words; word++) {
      int count = Math.min(64, bits - 64 * word);
      long negatives = SignKernels.Chosen.KERNELS.negatives(values, offset + 64 * word, count);
      data[row * words + word] = ~negatives & -1L >>> (64 - count);
    }
  }

  /** Writes {@code count} bits of a code, from bit {@code first} on, as -1 and +1. */
  public void getSigns(int row, int first, int count, float[] out, int offset) {
    for (int done = 0; done < count; ) {
      int bit = first + done;
      int run = Math.min(Long.SIZE - bit % Long.SIZE, count - done);
      SignKernels.Chosen.KERNELS.unpack(
          data[row * words + bit / Long.SIZE] >>> bit, run, out, offset + done);
      done += run;
    }
  }

  /** Fills {@code out} with the codes of {@code rows[from]}, {@code rows[from + 1]} and so on. */
  public void gatherSigns(int[] rows, int from, Matrix out) {
    for (int i = 0; i < out.rows; i++) {
      getSigns(rows[from + i], 0, bits, out.data, out.start(i));
    }
  }

  public Codes select(int[] rows) {
    Codes selected = new Codes(rows.length, bits);
    gather(rows, 0, rows.length, selected);
    return selected;
  }

  /** Copies scattered codes, in a loop so short that the processor waits for many at once. */
  public void gather(int[] rows, int from, int count, Codes out) {
    for (int word = 0; word < words; word++) {
      for (int i = 0; i < count; i++) {
        out.data[i * words + word] = data[rows[from + i] * words + word];
      }
    }
  }

  /**
   * The codes {@code from} to {@code end - 1} turned on their side: for each bit, a plane that
   * holds that bit of them all. The bits past the last code are clear.
   */
  public long[][] planes(int from, int end) {
    long[][] planes = new long[bits][wordsFor(end - from)];
    long[] square = new long[Long.SIZE];
    for (int first = from, column = 0; first < end; first += Long.SIZE, column++) {
      for (int word = 0; word < words; word++) {
        for (int row = 0; row < Long.SIZE; row++) {
          square[row] = first + row < end ? data[(first + row) * words + word] : 0;
        }
        transpose(square);
        for (int bit = word * Long.SIZE; bit < Math.min(bits, (word + 1) * Long.SIZE); bit++) {
          planes[bit][column] = square[bit % Long.SIZE];
        }
      }
    }
    return planes;
  }

  /** Transposes a square of bits by swapping ever smaller squares. */
  private static void transpose(long[] square) {
    long low = 0xFFFFFFFFL;
    for (int side = Long.SIZE / 2; side > 0; side /= 2, low ^= low << side) {
      for (int row = 0; row < Long.SIZE; row = (row + side + 1) & ~side) {
        long change = (square[row] >>> side ^ square[row + side]) & low;
        square[row] ^= change << side;
        square[row + side] ^= change;
      }
    }
  }

  public int setBits(int row) {
    int count = 0;
    for (int word = 0; word < words; word++) {
      count += Long.bitCount(data[row * words + word]);
    }
    return count;
  }

  /** The Hamming distance from one of these codes to one of another set. */
  public int distance(int row, Codes other, int otherRow) {
    int distance = 0;
    for (int word = 0; word < words; word++) {
      distance += Long.bitCount(data[row * words + word] ^ other.data[otherRow * words + word]);
    }
    return distance;
  }
}
