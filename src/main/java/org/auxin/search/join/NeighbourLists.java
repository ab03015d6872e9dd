package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.search.DistanceTile;
import org.auxin.search.VectorBlock;

/**
 * The k nearest rows found so far for each of some queries: nearest first, ties to the lower id.
 *
 * <p>Query q has the places from q k on. With k = 2, if query 0 has found row 8 and query 1 the
 * rows 5 and 3, the ids are 8, unused, 5, 3 and the sizes 1, 2.
 */
public final class NeighbourLists implements Serializable {
  private static final int MAX_COUNTED = 32;

  final int k;
  double[] distances;
  long[] ids;
  int[] sizes;

  /** For each query, no row farther than this can enter its list. */
  float[] bounds;

  @SuppressWarnings("UnusedVariable") // Storing what was read keeps the compiler from dropping it.
  private long prefetched;

  public NeighbourLists(int queries, int k) {
    this.k = k;
    distances = new double[Math.multiplyExact(queries, k)];
    ids = new long[distances.length];
    sizes = new int[queries];
    bounds = new float[queries];
    Arrays.fill(bounds, Float.POSITIVE_INFINITY);
  }

  private NeighbourLists(NeighbourLists other) {
    k = other.k;
    distances = other.distances.clone();
    ids = other.ids.clone();
    sizes = other.sizes.clone();
    bounds = other.bounds.clone();
  }

  public NeighbourLists copy() {
    return new NeighbourLists(this);
  }

  /** The neighbours that all the lists have room for. */
  public int capacity() {
    return ids.length;
  }

  /** For each query, the distance beyond which it takes no row. The array must not be changed. */
  public float[] bounds() {
    return bounds;
  }

  /** Empties the lists, but keeps their bounds. */
  public void forget() {
    Arrays.fill(sizes, 0);
  }

  /** Makes room for the query of this number. */
  void include(int query) {
    int old = sizes.length;
    if (query >= old) {
      int queries = query + 1 + query / 2;
      distances = Arrays.copyOf(distances, Math.multiplyExact(queries, k));
      ids = Arrays.copyOf(ids, distances.length);
      sizes = Arrays.copyOf(sizes, queries);
      bounds = Arrays.copyOf(bounds, queries);
      Arrays.fill(bounds, old, queries, Float.POSITIVE_INFINITY);
    }
  }

  /** Starts to fetch a list from memory, ahead of an offer. */
  void prefetch(int query) {
    int first = query * k;
    int last = first + k - 1;
    prefetched =
        ids[first]
            + ids[last]
            + sizes[query]
            + Double.doubleToRawLongBits(distances[first] + distances[last]);
  }

  /** Offers the rows that hold a vector. Of many copies only the lowest ids can get in. */
  void offer(int query, double distance, VectorBlock block, int vector) {
    int at = block.idStarts[vector];
    int end = block.idStarts[vector + 1];
    while (at < end && offer(query, distance, block.ids[at])) {
      at++;
    }
  }

  /** Whether the row is in the list afterwards. One that is there already is not added again. */
  public boolean offer(int query, double distance, long id) {
    int start = query * k;
    int size = sizes[query];
    int end = start + size;
    // Counting has no branch to mispredict, and a short list is one or two cache lines.
    int at = start;
    if (size <= MAX_COUNTED) {
      for (int i = start; i < end; i++) {
        at += (int) (Double.doubleToRawLongBits(distances[i] - distance) >>> 63);
      }
    } else {
      for (int high = end; at < high; ) {
        int middle = (at + high) >>> 1;
        if (distances[middle] < distance) {
          at = middle + 1;
        } else {
          high = middle;
        }
      }
    }
    while (at < end && distances[at] == distance && ids[at] <= id) {
      at++;
    }
    if (at > start && ids[at - 1] == id && distances[at - 1] == distance) {
      return true;
    }
    if (at == start + k) {
      return false;
    }
    int last = start + Math.min(size, k - 1);
    if (size <= MAX_COUNTED) {
      for (int i = last; i > at; i--) {
        distances[i] = distances[i - 1];
        ids[i] = ids[i - 1];
      }
    } else {
      System.arraycopy(distances, at, distances, at + 1, last - at);
      System.arraycopy(ids, at, ids, at + 1, last - at);
    }
    distances[at] = distance;
    ids[at] = id;
    if (size < k) {
      sizes[query] = ++size;
    }
    if (size == k) {
      bounds[query] = DistanceTile.roundUp(distances[start + k - 1]);
    }
    return true;
  }
}
