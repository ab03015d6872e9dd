package org.auxin.hashing;

/** Look-up tables that turn a dot product with a code into one addition for each of its bytes. */
public final class LookupTables {
  private LookupTables() {}

  /**
   * Fills {@code table[256 * b + v]} with the dot product of byte value v and the weights of byte
   * b. With weights 3 and 5 the table starts -8, -2, 2, 8.
   */
  public static void fill(float[] weights, int offset, int count, float[] table) {
    for (int b = 0; 8 * b < count; b++) {
      table[256 * b] = 0;
      for (int bit = 0; bit < 8; bit++) {
        float weight = 8 * b + bit < count ? weights[offset + 8 * b + bit] : 0;
        for (int i = 256 * b, end = i + (1 << bit); i < end; i++) {
          table[i + (1 << bit)] = table[i] + weight;
          table[i] -= weight;
        }
      }
    }
  }

  /** The dot product of the first {@code bytes} bytes of the code that starts at a word. */
  public static float dot(float[] table, long[] code, int firstWord, int bytes) {
    float sum = 0;
    for (int b = 0; b < bytes; b++) {
      sum += table[256 * b + ((int) (code[firstWord + (b >> 3)] >>> (8 * b)) & 0xFF)];
    }
    return sum;
  }

  /** The dot product of one whole word, with a table of eight bytes that starts at {@code at}. */
  public static float dot(float[] table, int at, long word) {
    int low = (int) word;
    int high = (int) (word >>> 32);
    float first = table[at + (low & 0xFF)] + table[at + 256 + (low >>> 8 & 0xFF)];
    float second = table[at + 512 + (low >>> 16 & 0xFF)] + table[at + 768 + (low >>> 24)];
    float third = table[at + 1024 + (high & 0xFF)] + table[at + 1280 + (high >>> 8 & 0xFF)];
    float fourth = table[at + 1536 + (high >>> 16 & 0xFF)] + table[at + 1792 + (high >>> 24)];
    return (first + second) + (third + fourth);
  }
}
