package org.auxin.search.sparse;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.SparseMatrix;
import org.auxin.search.Attributes;
import org.auxin.search.Metric;
import org.auxin.search.VectorSelection;

/**
 * Searches an {@link InvertedIndex} for one query after another. The postings of a query's rarer
 * terms give each row a part of its score, and the best rows then get their true distances. A query
 * that reads all its postings is answered exactly. It serves one thread.
 */
final class SparseScan {
  /** Receives the rows that a search has measured. */
  interface Receiver {
    /** No row beyond this distance is wanted. */
    double bound();

    /** Whether a row at this distance is wanted, given its least id. */
    boolean wants(double distance, long id);

    void take(int row, double distance);
  }

  /**
   * A candidate's sketch must agree with the query's on this share of the hashes that a row at the
   * bound would.
   */
  private static final double LEAST_AGREEMENT = 1 / 3.0;

  private static final int CACHE_LINE = 16;

  private final InvertedIndex index;
  private final SparseBlock base;
  private final boolean byAngle;
  private final double[] lengths;

  /** The rows in the order of their distances from a query that has nothing in common with them. */
  private final int[] strangers;

  /** Each row's part of its cosine with the query, or its shared hashes; all 0 between queries. */
  private final float[] scores;

  /** The query's value for each term; all 0 between queries. */
  private final float[] spread;

  private final BestRows best = new BestRows();

  /**
   * The query's terms. Each has its postings over its squared weight in the high half, and its
   * place in the query in the low.
   */
  private long[] order = new long[0];

  private int[] terms = new int[0];
  private int known;
  private SparseBlock queries;
  private int query;

  @SuppressWarnings("UnusedVariable") // Storing what was read keeps the compiler from dropping it.
  private int prefetched;

  SparseScan(InvertedIndex index) {
    this.index = index;
    base = index.block;
    queries = base;
    byAngle = index.sketched || base.metric() == Metric.COSINE;
    lengths = Arrays.stream(base.squares()).map(Math::sqrt).toArray();
    scores = new float[base.count()];
    spread = new float[index.sketched ? 0 : index.columns.size()];
    strangers =
        base.metric() == Metric.L2
            ? VectorSelection.ascending(
                Arrays.stream(base.squares()).mapToLong(Double::doubleToLongBits).toArray())
            : IntStream.range(0, base.count()).toArray();
  }

  /**
   * Searches for one row of a block, and returns whether more effort could find more.
   *
   * @param leastCandidates it measures so many rows even if the effort has fewer
   */
  boolean search(
      SparseBlock block, int row, Effort effort, int leastCandidates, Receiver receiver) {
    queries = block;
    query = row;
    long postings = lookUp();
    int read = (int) Math.min(postings, effort.postings());
    if (read < postings) {
      Arrays.sort(order, 0, known);
    }
    accumulate(read);
    boolean exact = read == postings && !index.sketched;
    int wanted = Math.min(base.count(), Math.max(effort.candidates(), leastCandidates));
    boolean more = false;
    if (exact) {
      measureAll(read, receiver);
    } else {
      best.start(wanted, leastScore(receiver.bound(), read));
      collect(read);
      int count = best.finish();
      prefetch(count);
      for (int i = 0; i < count; i++) {
        measure(best.row(i), receiver);
      }
      more = read < postings || (count == wanted && wanted < base.count());
    }
    addStrangers(receiver);
    for (int i = 0; i < known && !index.sketched; i++) {
      spread[terms[(int) order[i]]] = 0;
    }
    return more;
  }

  /** Finds the query's terms, and returns the number of their postings. */
  private long lookUp() {
    SparseMatrix matrix = queries.rows();
    int first = matrix.start(query);
    int count = index.end(matrix, query) - first;
    if (terms.length < count) {
      terms = new int[2 * count];
      order = new long[2 * count];
    }
    for (int i = 0; i < count; i++) {
      terms[i] = index.columns.find(matrix.column(first + i));
    }
    double scale = index.scale(queries.squares()[query]);
    long postings = 0;
    known = 0;
    for (int i = 0; i < count; i++) {
      int term = terms[i];
      if (term >= 0) {
        int length = index.starts[term + 1] - index.starts[term];
        double weight = matrix.value(first + i) * scale;
        order[known++] =
            (long) Float.floatToRawIntBits((float) (length / (weight * weight))) << 32 | i;
        postings += length;
        if (!index.sketched) {
          spread[term] = matrix.value(first + i);
        }
      }
    }
    return postings;
  }

  private void accumulate(int postings) {
    int first = queries.rows().start(query);
    double scale = index.scale(queries.squares()[query]);
    for (int i = 0, left = postings; left > 0; i++) {
      int from = index.starts[terms[(int) order[i]]];
      int count = Math.min(left, index.starts[terms[(int) order[i]] + 1] - from);
      add(
          index.rows,
          index.weights,
          from,
          from + count,
          (float) (queries.rows().value(first + (int) order[i]) * scale),
          scores);
      left -= count;
    }
  }

  private static void add(
      int[] rows, float[] weights, int from, int to, float weight, float[] scores) {
    for (int at = from; at < to; at++) {
      scores[rows[at]] += weight * weights[at];
    }
  }

  /**
   * A row whose part of the score is lower cannot be within a bound or, in a sketch, is most
   * unlikely to be.
   */
  private float leastScore(double bound, int postings) {
    if (!byAngle || bound >= 2) {
      return Float.NEGATIVE_INFINITY;
    }
    // The terms that were not read to their ends add at most their number, or the length of that
    // part of the query.
    double unread = 0;
    long left = postings;
    for (int i = 0; i < known; i++) {
      int term = terms[(int) order[i]];
      left -= index.starts[term + 1] - index.starts[term];
      unread += left >= 0 ? 0 : index.sketched ? 1 : (double) spread[term] * spread[term];
    }
    int hashes = index.end(queries.rows(), query) - queries.rows().start(query);
    return (float)
        (index.sketched
            ? (1 - bound) * hashes * LEAST_AGREEMENT - unread
            : 1 - bound / 2 - Math.sqrt(unread / queries.squares()[query]) - margin());
  }

  /**
   * A score sums n products of weights that are each rounded to a float, and whose sizes add up to
   * at most 1. So it errs by under (n + 3) 2^-24.
   */
  private double margin() {
    return (known + 4) * 0x1p-23;
  }

  /**
   * Reads from each cache line of the best rows. A loop of nothing else waits for many lines at
   * once.
   */
  private void prefetch(int count) {
    int[] starts = base.rows().starts();
    float[] values = base.rows().values();
    int[] entries = index.terms;
    int bits = 0;
    for (int i = 0; i < count; i++) {
      bits += starts[best.row(i) + 1] + (int) base.squares()[best.row(i)];
    }
    for (int i = 0; i < count && !index.sketched; i++) {
      for (int at = starts[best.row(i)], end = starts[best.row(i) + 1];
          at < end;
          at += CACHE_LINE) {
        bits += entries[at] + Float.floatToRawIntBits(values[at]);
      }
    }
    prefetched = bits;
  }

  /** Reads the same postings again, to find the best rows and to clear the scores. */
  private void collect(int postings) {
    for (int i = 0, left = postings; left > 0; i++) {
      int from = index.starts[terms[(int) order[i]]];
      int count = Math.min(left, index.starts[terms[(int) order[i]] + 1] - from);
      collect(index.rows, from, from + count);
      left -= count;
    }
  }

  private void collect(int[] rows, int from, int to) {
    float[] all = scores;
    for (int at = from; at < to; at++) {
      int row = rows[at];
      float score = all[row];
      all[row] = 0;
      float rank = byAngle ? score : (float) -estimate(row, score);
      if (rank >= best.least && score != 0 && allows(row)) {
        best.add(row, rank);
      }
    }
  }

  /** Measures every row whose whole score could bring it within the bound. */
  private void measureAll(int postings, Receiver receiver) {
    double margin = margin();
    if (postings > scores.length) {
      measureAll(strangers, 0, scores.length, margin, receiver);
      return;
    }
    for (int i = 0; i < known; i++) {
      int term = terms[(int) order[i]];
      measureAll(index.rows, index.starts[term], index.starts[term + 1], margin, receiver);
    }
  }

  private void measureAll(int[] rows, int from, int to, double margin, Receiver receiver) {
    double bound = receiver.bound();
    for (int at = from; at < to; at++) {
      int row = rows[at];
      float score = scores[row];
      scores[row] = 0;
      if (estimate(row, score + margin) <= bound && score != 0 && allows(row)) {
        measure(row, receiver);
        bound = receiver.bound();
      }
    }
  }

  /** Rows that share no term with the query are in none of its postings, but may be its nearest. */
  private void addStrangers(Receiver receiver) {
    for (int row : strangers) {
      if (!receiver.wants(distance(row, 0), base.names().firstId(row))) {
        return;
      }
      if (allows(row)) {
        measure(row, receiver);
      }
    }
  }

  private boolean allows(int row) {
    return Attributes.differ(queries.names().attributes, query, base.names().attributes, row);
  }

  /** The distance of a row that has this cosine with the query. */
  private double estimate(int row, double cosine) {
    return byAngle
        ? 2 - 2 * cosine
        : distance(row, cosine * lengths[row] * Math.sqrt(queries.squares()[query]));
  }

  private double distance(int row, double dot) {
    return base.distance(dot, queries.squares()[query], base.squares()[row]);
  }

  private void measure(int row, Receiver receiver) {
    receiver.take(row, distance(row, index.sketched ? shared(row) : dot(row)));
  }

  /** The sum runs in the order of the columns, so it is the same whichever row is the query. */
  private double dot(int row) {
    float[] values = base.rows().values();
    double sum = 0;
    for (int at = base.rows().start(row), end = base.rows().start(row + 1); at < end; at++) {
      sum += (double) spread[index.terms[at]] * values[at];
    }
    return sum;
  }

  /** The columns that a row has in common with the query. */
  private int shared(int row) {
    int[] own = queries.rows().columns();
    int[] other = base.rows().columns();
    int at = queries.rows().start(query);
    int end = queries.rows().start(query + 1);
    int count = 0;
    for (int next = base.rows().start(row), stop = base.rows().start(row + 1);
        at < end && next < stop; ) {
      int column = own[at];
      int theirs = other[next];
      count += column == theirs ? 1 : 0;
      at += column <= theirs ? 1 : 0;
      next += theirs <= column ? 1 : 0;
    }
    return count;
  }
}
