package org.auxin.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * One query's shortlist, nearest first and with ties to the lower id.
 *
 * @param exact the rows' true squared distances; empty unless the search reranks
 */
public record Neighbours(long query, long[] ids, double[] distances, double[] exact)
    implements Serializable {

  /** The nearest {@code limit} of two shortlists for the same query. */
  public Neighbours merge(Neighbours other, int limit) {
    int size = Math.min(limit, ids.length + other.ids.length);
    boolean reranks = exact.length + other.exact.length > 0;
    Neighbours merged =
        new Neighbours(query, new long[size], new double[size], new double[reranks ? size : 0]);
    int mine = 0;
    int theirs = 0;
    for (int i = 0; i < size; i++) {
      boolean takeMine =
          theirs == other.ids.length || (mine < ids.length && precedes(mine, other, theirs));
      Neighbours source = takeMine ? this : other;
      int from = takeMine ? mine++ : theirs++;
      merged.ids[i] = source.ids[from];
      merged.distances[i] = source.distances[from];
      if (reranks) {
        merged.exact[i] = source.exact[from];
      }
    }
    return merged;
  }

  /** The final k, by true distance if that is known. */
  public Neighbours best(int k) {
    if (exact.length == 0) {
      return this;
    }
    int[] order =
        IntStream.range(0, ids.length)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingDouble(i -> exact[i]).thenComparingLong(i -> ids[i]))
            .limit(k)
            .mapToInt(i -> i)
            .toArray();
    return new Neighbours(
        query,
        Arrays.stream(order).mapToLong(i -> ids[i]).toArray(),
        Arrays.stream(order).mapToDouble(i -> exact[i]).toArray(),
        new double[0]);
  }

  private boolean precedes(int index, Neighbours other, int otherIndex) {
    return distances[index] == other.distances[otherIndex]
        ? ids[index] <= other.ids[otherIndex]
        : distances[index] < other.distances[otherIndex];
  }
}
