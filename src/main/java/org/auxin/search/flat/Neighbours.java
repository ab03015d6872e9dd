package org.auxin.search.flat;

import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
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

  /** The lists of a batch as bytes, which travel much faster than many small arrays. */
  public static byte[] pack(Neighbours[] lists) {
    long words = 1;
    for (Neighbours list : lists) {
      words += 2 + 2L * list.ids.length + list.exact.length;
    }
    byte[] packed = new byte[Math.toIntExact(words * Long.BYTES)];
    ByteBuffer out = inWords(packed).putLong(lists.length);
    for (Neighbours list : lists) {
      out.putLong(list.query).putInt(list.ids.length).putInt(list.exact.length);
      for (int i = 0; i < list.ids.length; i++) {
        out.putLong(list.ids[i]).putDouble(list.distances[i]);
      }
      for (double distance : list.exact) {
        out.putDouble(distance);
      }
    }
    return packed;
  }

  public static Neighbours[] unpack(byte[] packed) {
    ByteBuffer in = inWords(packed);
    Neighbours[] lists = new Neighbours[(int) in.getLong()];
    for (int at = 0; at < lists.length; at++) {
      long query = in.getLong();
      int size = in.getInt();
      Neighbours list =
          new Neighbours(query, new long[size], new double[size], new double[in.getInt()]);
      for (int i = 0; i < size; i++) {
        list.ids[i] = in.getLong();
        list.distances[i] = in.getDouble();
      }
      Arrays.setAll(list.exact, i -> in.getDouble());
      lists[at] = list;
    }
    return lists;
  }

  private static ByteBuffer inWords(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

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
