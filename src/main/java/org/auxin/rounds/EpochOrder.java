package org.auxin.rounds;

import java.util.stream.IntStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.Rows;

/**
 * A random order of a large partition's rows that needs no array of them, and reads each page once.
 * The pages are put in random order and taken a window at a time, whose rows are shuffled together.
 */
public final class EpochOrder {
  private static final int PAGE = Rows.CHUNK_ROWS;
  private static final int MAX_WINDOW_PAGES = 256;
  private static final int MIN_WINDOW_PAGES = 32;
  private static final int WINDOW_VALUES = 1 << 23;

  private static final int ROUNDS = 6;

  private final int count;
  private final int windowRows;
  private final long key;
  private int window = -1;
  private int[] inWindow = new int[0];
  private int[] pages = new int[0];

  /** The order that a key gives so many rows of this width. */
  public EpochOrder(int count, int width, long key) {
    this.count = count;
    this.key = key;
    windowRows = PAGE * windowPages(width);
  }

  /**
   * Whether so many rows are taken in this order. It goes by the rows alone, and so is the same
   * whether or not they have spilled.
   */
  public static boolean suits(long count, int denseWidth) {
    return count > 1 << 19 || count * denseWidth > 1 << 28;
  }

  /** The pages of a window: about 32 MB of floats, but enough to mix sorted rows. */
  public static int windowPages(int width) {
    return Math.max(MIN_WINDOW_PAGES, Math.min(MAX_WINDOW_PAGES, WINDOW_VALUES / PAGE / width));
  }

  /** The row at a place of the order. */
  public int row(int place) {
    if (place / windowRows != window) {
      enter(place / windowRows);
    }
    int slot = inWindow[place % windowRows];
    return pages[slot / PAGE] * PAGE + slot % PAGE;
  }

  /** A last page that is not full stays last. */
  private void enter(int next) {
    window = next;
    int rows = Math.min(windowRows, count - next * windowRows);
    inWindow = RandomStreams.permutation(rows, RandomStreams.of(key, "window", next));
    int full = count / PAGE;
    pages =
        IntStream.range(0, (rows + PAGE - 1) / PAGE)
            .map(page -> next * (windowRows / PAGE) + page)
            .map(page -> page < full ? shuffled(page, full) : page)
            .toArray();
  }

  /**
   * A Feistel network permutes the numbers of so many bits. One that falls beyond the size goes
   * through it again.
   */
  private int shuffled(int number, int size) {
    int half = (33 - Integer.numberOfLeadingZeros(size)) / 2;
    int mask = (1 << half) - 1;
    int result = number;
    do {
      for (int round = 0; round < ROUNDS; round++) {
        int right = result & mask;
        result =
            right << half
                | ((result >>> half)
                    ^ ((int) (RandomStreams.mix(key + round, right) >>> 32) & mask));
      }
    } while (result >= size);
    return result;
  }
}
