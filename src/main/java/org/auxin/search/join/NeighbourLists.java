package org.auxin.search.join;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.search.Attributes;
import org.auxin.search.Cutoff;
import org.auxin.search.DistanceTile;
import org.auxin.search.VectorBlock;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a {@link Cutoff} keeps of those found so far, for each of some queries: nearest
 * first, ties to the lower id.
 *
 * <p>Query q has the places from q k on. With k = 2, if query 0 has found row 8 and query 1 the
 * rows 5 and 3, the ids are 8, unused, 5, 3 and the sizes 1, 2. A list that may outgrow k gets its
 * places when it needs them, at the end of the arrays, and moves there again whenever it doubles.
 */
public final class NeighbourLists implements Serializable {
  private static final int MAX_COUNTED = 32;
  private static final int FIRST_ROOM = 4;

  final Cutoff cutoff;
  final int k;
  double[] distances;
  long[] ids;
  int[] sizes;

  /** For each query, no row farther than this can enter its list. */
  float[] bounds;

  /** If the lists grow, where each starts, and how many places it has. */
  private int[] starts;

  private int[] rooms;
  private final boolean grows;
  private int used;

  @SuppressWarnings("UnusedVariable") // Storing what was read keeps the compiler from dropping it.
  private long prefetched;

  public NeighbourLists(int queries, Cutoff cutoff) {
    this.cutoff = cutoff;
    k = cutoff.k();
    grows = cutoff.grows();
    distances = new double[grows ? 0 : Math.multiplyExact(queries, k)];
    ids = new long[distances.length];
    sizes = new int[queries];
    starts = new int[grows ? queries : 0];
    rooms = new int[starts.length];
    bounds = new float[queries];
    Arrays.fill(bounds, DistanceTile.roundUp(cutoff.within()));
  }

  private NeighbourLists(NeighbourLists other) {
    cutoff = other.cutoff;
    k = other.k;
    grows = other.grows;
    used = other.used;
    distances = other.distances.clone();
    ids = other.ids.clone();
    sizes = other.sizes.clone();
    starts = other.starts.clone();
    rooms = other.rooms.clone();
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

  public int size(int query) {
    return sizes[query];
  }

  /** Empties the lists, but keeps their bounds. */
  public void forget() {
    Arrays.fill(sizes, 0);
  }

  /** The place of a query's nearest row. */
  int start(int query) {
    return grows ? starts[query] : query * k;
  }

  /** Makes room for the query of this number. */
  void include(int query) {
    int old = sizes.length;
    if (query >= old) {
      int queries = query + 1 + query / 2;
      if (grows) {
        starts = Arrays.copyOf(starts, queries);
        rooms = Arrays.copyOf(rooms, queries);
      } else {
        resize(Math.multiplyExact(queries, k));
      }
      sizes = Arrays.copyOf(sizes, queries);
      bounds = Arrays.copyOf(bounds, queries);
      Arrays.fill(bounds, old, queries, DistanceTile.roundUp(cutoff.within()));
    }
  }

  /** Starts to fetch a list from memory, ahead of an offer. */
  void prefetch(int query) {
    if (!grows) {
      int first = query * k;
      int last = first + k - 1;
      prefetched =
          ids[first]
              + ids[last]
              + sizes[query]
              + Double.doubleToRawLongBits(distances[first] + distances[last]);
    }
  }

  /** Offers the rows that hold a vector, but those that the query excludes. */
  void offer(VectorBlock queries, int query, double distance, VectorBlock block, int vector) {
    offer(
        query,
        queries.attributes,
        query,
        distance,
        block.ids,
        block.idStarts[vector],
        block.idStarts[vector + 1]);
  }

  /**
   * Offers a run of ascending ids at one distance, of which only the lowest can get in.
   *
   * @param row the query's row in the attributes
   */
  public void offer(
      int query,
      @Nullable Attributes attributes,
      int row,
      double distance,
      long[] copies,
      int from,
      int to) {
    int at = from;
    while (at < to
        && (Attributes.excludes(attributes, row, copies[at])
            || offer(query, distance, copies[at]))) {
      at++;
    }
  }

  /** Whether a row would get into a list, or is in it. */
  public boolean wouldTake(int query, double distance, long id) {
    int last = start(query) + sizes[query] - 1;
    return cutoff.takes(sizes[query], distance)
        || (sizes[query] > 0
            && (distance < distances[last] || (distance == distances[last] && id <= ids[last])));
  }

  /** Whether the row is in the list afterwards. One that is there already is not added again. */
  public boolean offer(int query, double distance, long id) {
    if (distance > cutoff.within()) {
      return false;
    }
    int size = sizes[query];
    if (grows && size == rooms[query]) {
      move(query);
    }
    int start = start(query);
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
        if (distances[middle] < distance || (distances[middle] == distance && ids[middle] < id)) {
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
    if (size < k || (grows && Math.max(distance, distances[end - 1]) <= cutoff.always())) {
      sizes[query] = ++size;
    } else if (at == end) {
      return false;
    }
    int last = start + size - 1;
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
    if (size >= k) {
      bounds[query] =
          DistanceTile.roundUp(
              grows ? Math.max(cutoff.always(), distances[last]) : distances[last]);
    }
    return true;
  }

  private void move(int query) {
    rooms[query] = Math.max(FIRST_ROOM, 2 * sizes[query]);
    int end = Math.addExact(used, rooms[query]);
    if (end > ids.length) {
      resize(Math.addExact(end, end / 2));
    }
    System.arraycopy(distances, starts[query], distances, used, sizes[query]);
    System.arraycopy(ids, starts[query], ids, used, sizes[query]);
    starts[query] = used;
    used = end;
  }

  private void resize(int places) {
    distances = Arrays.copyOf(distances, places);
    ids = Arrays.copyOf(ids, places);
  }
}
