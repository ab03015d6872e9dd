package org.auxin.hashing.additive;

import static org.auxin.hashing.additive.Piece.MAX_CODEBOOKS;
import static org.auxin.hashing.additive.Piece.WORDS;
import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;

/**
 * Finds the bytes of one piece by iterated local search (Martinez et al., LSQ++). A sweep gives
 * each byte in turn its best value, until none moves. Each further try forces one byte to another
 * value, sweeps again and keeps the better code. The draws come from a hash of the row, so nothing
 * depends on where the row is. A search has buffers, so it serves one thread.
 */
final class LocalSearch {
  /** Rows in one product, whose costs must stay in the cache beside the table of pairs. */
  private static final int BLOCK_ROWS = 64;

  /**
   * A try forces the cheapest of this many codewords. The paper redraws several bytes blindly,
   * which takes nearly twice as long to reach the same error, because most of the moves only undo
   * the draw.
   */
  private static final int CANDIDATES = 32;

  private final PairCosts costs;
  private final int books;
  private final int[] none;
  private final double[] lengths = new double[BLOCK_ROWS];
  private final Matrix dots;
  private final State now;
  private final State best;

  /** A code, and what each codeword would cost beside the code's words of the other codebooks. */
  private static final class State {
    final int[] code = new int[MAX_CODEBOOKS];
    final int[] low;
    final int[] high;
    int cost;

    State(int half) {
      low = new int[half];
      high = new int[half];
    }

    void copyFrom(State other) {
      System.arraycopy(other.code, 0, code, 0, code.length);
      System.arraycopy(other.low, 0, low, 0, low.length);
      System.arraycopy(other.high, 0, high, 0, high.length);
      cost = other.cost;
    }

    int costOf(int word) {
      return word < low.length ? low[word] : high[word - low.length];
    }
  }

  /**
   * The effort and the start of a search.
   *
   * @param fresh whether to start from a greedy choice, and not from the codes that are there
   * @param salt varies the draws, so that each round of training tries other ones
   */
  record Effort(int tries, boolean fresh, long salt) {}

  /** A search of at most {@code capacity} rows at a time. */
  LocalSearch(PairCosts costs, int capacity) {
    this.costs = costs;
    books = costs.piece.codebooks();
    none = new int[costs.half];
    dots = new Matrix(Math.min(capacity, BLOCK_ROWS), books * WORDS);
    now = new State(costs.half);
    best = new State(costs.half);
  }

  /**
   * Writes the piece's bytes of each row's code.
   *
   * @param x the piece's columns, which are rounded in place
   * @param offset where the piece's bytes of the first row's code begin
   * @param stride the distance from one row's bytes to the next's
   */
  void run(Matrix x, Effort effort, byte[] codes, int offset, int stride) {
    for (int from = 0; from < x.rows; from += dots.rows) {
      Matrix block = x.slice(from, Math.min(dots.rows, x.rows - from));
      for (int row = 0; row < block.rows; row++) {
        lengths[row] = ExactProducts.round(block, row);
      }
      // The products are exact, so both routines give the same bits.
      if (block.rows == 1 && block.columns > 0) {
        Blas.dotRows(costs.piece.codewords(), block, dots);
      } else {
        Blas.timesTransposed(1, block, costs.piece.codewords(), 0, dots.top(block.rows));
      }
      for (int row = 0; row < block.rows; row++) {
        int at = offset + (from + row) * stride;
        begin(row);
        for (int m = 0; m < books; m++) {
          place(m, effort.fresh() ? least(m, WORDS * m) : WORDS * m + (codes[at + m] & 0xFF));
        }
        search(effort);
        for (int m = 0; m < books; m++) {
          codes[at + m] = (byte) best.code[m];
        }
      }
    }
  }

  /** Starts a row with no codeword chosen. */
  private void begin(int row) {
    double shortening = lengths[row] > costs.reach ? costs.reach / lengths[row] : 1;
    float scale = (float) (-2 * costs.scale * shortening);
    fill(dots.start(row), scale, 0, costs.half, now.low);
    fill(dots.start(row), scale, costs.half, dots.columns - costs.half, now.high);
    now.cost = 0;
    best.code[0] = -1;
  }

  private void fill(int start, float scale, int first, int count, int[] out) {
    float[] products = dots.data;
    int[] own = costs.own;
    for (int i = 0; i < count; i++) {
      out[i] = own[first + i] + (int) (scale * products[start + first + i]);
    }
  }

  private void search(Effort effort) {
    sweep(0);
    best.copyFrom(now);
    long key = RandomStreams.mix(effort.salt(), now.cost);

    for (int attempt = 0; books > 1 && attempt < effort.tries(); attempt++) {
      long draw = RandomStreams.mix(key, attempt);
      int m = (int) (draw >>> 33) % books;
      move(m, cheapestOther(m, (int) draw & 0xFF));
      sweep((m + 1) % books);
      if (now.cost < best.cost) {
        best.copyFrom(now);
      } else {
        now.copyFrom(best);
      }
    }
  }

  /** Of a run of codebook m's codewords, the cheapest that is not the present one. */
  private int cheapestOther(int m, int first) {
    int cheapest = -1;
    for (int i = 0; i < CANDIDATES; i++) {
      int word = WORDS * m + (first + i) % WORDS;
      if (word != now.code[m] && (cheapest < 0 || now.costOf(word) < now.costOf(cheapest))) {
        cheapest = word;
      }
    }
    return cheapest;
  }

  /** It ends, since each move lowers the cost. A search that is back at the best code ends too. */
  private void sweep(int first) {
    int settled = 0;
    for (int m = first; settled < books; m = m + 1 == books ? 0 : m + 1) {
      int word = least(m, now.code[m]);
      if (word == now.code[m]) {
        settled++;
      } else {
        move(m, word);
        settled = 1;
        if (Arrays.equals(now.code, best.code)) {
          return;
        }
      }
    }
  }

  /** The cheapest codeword of codebook m; a tie goes to the incumbent. */
  private int least(int m, int incumbent) {
    int shift = WORDS * m < costs.half ? 0 : costs.half;
    int[] values = shift == 0 ? now.low : now.high;
    int end = WORDS * (m + 1) - shift;
    int least = KERNELS.leastBelow(values, end - WORDS, end, values[incumbent - shift]);
    return least < 0 ? incumbent : least + shift;
  }

  private void place(int m, int word) {
    now.cost += now.costOf(word);
    now.code[m] = word;
    exchange(costs.pairs[word], none, now.low, now.high);
  }

  private void move(int m, int word) {
    now.cost += now.costOf(word) - now.costOf(now.code[m]);
    exchange(costs.pairs[word], costs.pairs[now.code[m]], now.low, now.high);
    now.code[m] = word;
  }

  /** The JIT compiler vectorises these loops only because each has whole arrays and one index. */
  private static void exchange(int[] added, int[] removed, int[] low, int[] high) {
    for (int i = 0; i < low.length; i++) {
      low[i] += (added[i] << 16 >> 16) - (removed[i] << 16 >> 16);
    }
    for (int i = 0; i < high.length; i++) {
      high[i] += (added[i] >> 16) - (removed[i] >> 16);
    }
  }
}
