package org.auxin.search.join;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.LongToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.DoubleVectors;
import org.auxin.math.LongIndex;
import org.auxin.math.Varints;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;

/**
 * Neighbour lists under their queries' ids, as they travel and are cached. Lists meet by id alone,
 * so it does not matter in which block or order a query was read.
 *
 * <p>If query 7 has the neighbours 3 and 1, query 9 none, and query 8 the neighbour 5, the queries
 * are 7, 9, 8, the starts 0, 2, 2, 3 and the ids 3, 1, 5. Each list has its nearest row first, and
 * of equally near rows the lower id.
 *
 * @param starts where each query's list starts, and at the end the number of neighbours
 * @param tags for each neighbour something that travels with it, such as its cell; or else empty
 */
public record NeighbourTable(
    long[] queries, int[] starts, long[] ids, double[] distances, long[] tags)
    implements Serializable {
  /** About the bytes of a neighbour in a packed table. */
  public static final int ENTRY_BYTES = 12;

  private static final int MAX_NEIGHBOURS = 1 << 18;

  /**
   * Addresses the list of every row of some blocks to the partition that gathers that row's lists.
   * Tables are made as they are asked for, since one vector can stand for millions of rows.
   *
   * @param gatherers gives that partition for a row's id
   */
  public static Iterator<Map.Entry<Integer, NeighbourTable>> address(
      List<CellScan.Tracked<NeighbourLists>> blocks, LongToIntFunction gatherers) {
    return new Addresser(blocks, gatherers);
  }

  /** Gatherers that share out the ids evenly. */
  public static LongToIntFunction byHash(int partitions) {
    return id -> LongIndex.partitionOf(id, partitions);
  }

  /**
   * What a cutoff keeps of all the lists of each query.
   *
   * @param selfJoin whether the lists have one more neighbour, since a row is not its own
   */
  public static List<NeighbourTable> merge(
      Iterator<NeighbourTable> tables, Cutoff cutoff, boolean selfJoin) {
    LongIndex queries = new LongIndex(0);
    NeighbourLists lists = new NeighbourLists(0, cutoff.withSelf(selfJoin));
    tables.forEachRemaining(table -> table.offerTo(queries, lists));
    List<NeighbourTable> merged = new ArrayList<>();
    Builder table = new Builder();
    for (int query = 0; query < queries.size(); query++) {
      table.add(queries.key(query), lists, query, selfJoin, cutoff);
      if (table.size >= MAX_NEIGHBOURS || query == queries.size() - 1) {
        merged.add(table.build());
        table = new Builder();
      }
    }
    return merged;
  }

  /** What a cutoff keeps of each query's list, perhaps without the query's own row. */
  public static NeighbourTable of(
      long[] queries, NeighbourLists lists, Cutoff cutoff, boolean selfJoin) {
    Builder table = new Builder();
    for (int query = 0; query < queries.length; query++) {
      table.add(queries[query], lists, query, selfJoin, cutoff);
    }
    return table.build();
  }

  /**
   * What a cutoff keeps, with the tags, of two tables that have the same queries in the same order.
   */
  public NeighbourTable merge(NeighbourTable other, Cutoff cutoff) {
    int[] from = new int[starts.length];
    int most = ids.length + other.ids.length;
    long[] keptIds = new long[most];
    double[] keptDistances = new double[most];
    boolean tagged = tags.length + other.tags.length > 0;
    long[] keptTags = new long[tagged ? most : 0];
    int at = 0;
    for (int query = 0; query < queries.length; from[++query] = at) {
      int mine = starts[query];
      int theirs = other.starts[query];
      while (mine < starts[query + 1] || theirs < other.starts[query + 1]) {
        boolean takeMine =
            theirs == other.starts[query + 1]
                || (mine < starts[query + 1] && precedes(mine, other, theirs));
        NeighbourTable source = takeMine ? this : other;
        int place = takeMine ? mine++ : theirs++;
        if (!cutoff.takes(at - from[query], source.distances[place])) {
          break;
        }
        if (tagged) {
          keptTags[at] = source.tags[place];
        }
        keptIds[at] = source.ids[place];
        keptDistances[at++] = source.distances[place];
      }
    }
    return new NeighbourTable(
        queries,
        from,
        Arrays.copyOf(keptIds, at),
        Arrays.copyOf(keptDistances, at),
        Arrays.copyOf(keptTags, tagged ? at : 0));
  }

  /** The same lists, with a tag for each neighbour. */
  public NeighbourTable tagged(long[] given) {
    return new NeighbourTable(queries, starts, ids, distances, given);
  }

  /** The queries whose lists have at least so many rows. */
  public long[] queriesWith(int rows) {
    return IntStream.range(0, queries.length)
        .filter(query -> size(query) >= rows)
        .mapToLong(query -> queries[query])
        .toArray();
  }

  /** The length of the list of the query at this place. */
  public int size(int query) {
    return starts[query + 1] - starts[query];
  }

  /** For each neighbour, the place of its query. */
  public int[] askers() {
    return askers(starts);
  }

  static int[] askers(int[] starts) {
    int[] askers = new int[starts[starts.length - 1]];
    for (int query = 0; query < starts.length - 1; query++) {
      Arrays.fill(askers, starts[query], starts[query + 1], query);
    }
    return askers;
  }

  /** Addresses each list to the partition that gathers its query's lists. */
  public Iterator<Map.Entry<Integer, NeighbourTable>> address(int partitions) {
    LongIndex numbers = new LongIndex(queries.length);
    NeighbourLists lists =
        new NeighbourLists(
            queries.length,
            Cutoff.nearest(
                IntStream.range(0, queries.length).map(this::size).reduce(1, Math::max)));
    offerTo(numbers, lists);
    VectorBlock asked =
        VectorBlock.of(
            0, new float[0], IntStream.range(0, numbers.size()).mapToLong(numbers::key).toArray());
    return address(List.of(new CellScan.Tracked<>(asked, lists)), byHash(partitions));
  }

  /** Distances take four bytes each if that loses nothing. */
  public byte[] pack() {
    float[] rounded = DoubleVectors.rounded(distances);
    Bundle bundle =
        new Bundle()
            .put("queries", Varints.pack(queries))
            .put("starts", Varints.pack(starts))
            .put("ids", Varints.pack(ids))
            .put("tags", tags);
    int same = 0;
    while (same < rounded.length && rounded[same] == distances[same]) {
      same++;
    }
    return BundleFormat.encode(
        same == rounded.length
            ? bundle.put("rounded", rounded)
            : bundle.put("distances", distances));
  }

  public static NeighbourTable unpack(byte[] packed) {
    Bundle bundle = BundleFormat.decode(packed);
    return new NeighbourTable(
        Varints.longs(bundle.bytes("queries")),
        Varints.ints(bundle.bytes("starts")),
        Varints.longs(bundle.bytes("ids")),
        bundle.has("rounded")
            ? DoubleVectors.widened(bundle.floats("rounded"))
            : bundle.doubles("distances"),
        bundle.longs("tags"));
  }

  /** The number of neighbours in a packed table. */
  public static long neighboursIn(byte[] packed) {
    int[] starts = Varints.ints(BundleFormat.decode(packed).bytes("starts"));
    return starts[starts.length - 1];
  }

  private boolean precedes(int place, NeighbourTable other, int otherPlace) {
    return distances[place] == other.distances[otherPlace]
        ? ids[place] <= other.ids[otherPlace]
        : distances[place] < other.distances[otherPlace];
  }

  private void offerTo(LongIndex numbers, NeighbourLists lists) {
    for (int i = 0; i < queries.length; i++) {
      int query = numbers.add(queries[i]);
      lists.include(query);
      offerTo(i, lists, query);
    }
  }

  /** Offers the list at a place to a query of some lists. */
  void offerTo(int place, NeighbourLists lists, int query) {
    int at = starts[place];
    int size = size(place);
    if (lists.sizes[query] == 0 && size <= lists.k && !lists.cutoff.grows()) {
      System.arraycopy(distances, at, lists.distances, query * lists.k, size);
      System.arraycopy(ids, at, lists.ids, query * lists.k, size);
      lists.sizes[query] = size;
      return;
    }
    while (at < starts[place + 1] && lists.offer(query, distances[at], ids[at])) {
      at++;
    }
  }

  private static final class Addresser implements Iterator<Map.Entry<Integer, NeighbourTable>> {
    private final List<CellScan.Tracked<NeighbourLists>> blocks;
    private final LongToIntFunction gatherers;
    private final Deque<Map.Entry<Integer, NeighbourTable>> ready = new ArrayDeque<>();
    private int block;
    private int vector;
    private int row;

    Addresser(List<CellScan.Tracked<NeighbourLists>> blocks, LongToIntFunction gatherers) {
      this.blocks = blocks;
      this.gatherers = gatherers;
    }

    @Override
    public boolean hasNext() {
      if (ready.isEmpty()) {
        fill();
      }
      return !ready.isEmpty();
    }

    @Override
    public Map.Entry<Integer, NeighbourTable> next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return ready.remove();
    }

    private void fill() {
      LongIndex partitions = new LongIndex(0);
      List<Builder> tables = new ArrayList<>();
      for (int filled = 0; block < blocks.size() && filled < MAX_NEIGHBOURS; ) {
        VectorBlock vectors = blocks.get(block).vectors();
        if (row == vectors.ids.length) {
          block++;
          vector = 0;
          row = 0;
          continue;
        }
        NeighbourLists lists = blocks.get(block).found();
        if (lists.sizes[vector] > 0) {
          int number = partitions.add(gatherers.applyAsInt(vectors.ids[row]));
          if (number == tables.size()) {
            tables.add(new Builder());
          }
          tables.get(number).add(vectors.ids[row], lists, vector, false, lists.cutoff);
          filled += lists.sizes[vector];
        }
        vector += ++row == vectors.idStarts[vector + 1] ? 1 : 0;
      }
      for (int number = 0; number < tables.size(); number++) {
        ready.add(Map.entry((int) partitions.key(number), tables.get(number).build()));
      }
    }
  }

  private static final class Builder {
    private final LongStream.Builder queries = LongStream.builder();
    private final IntStream.Builder starts = IntStream.builder().add(0);
    private long[] ids = new long[0];
    private double[] distances = new double[0];
    private int size;

    void add(long id, NeighbourLists lists, int query, boolean withoutItself, Cutoff cutoff) {
      if (size + lists.sizes[query] > ids.length) {
        ids = Arrays.copyOf(ids, 2 * size + lists.sizes[query]);
        distances = Arrays.copyOf(distances, ids.length);
      }
      int first = size;
      for (int at = lists.start(query), end = at + lists.sizes[query];
          at < end && cutoff.takes(size - first, lists.distances[at]);
          at++) {
        if (!withoutItself || lists.ids[at] != id) {
          ids[size] = lists.ids[at];
          distances[size++] = lists.distances[at];
        }
      }
      queries.add(id);
      starts.add(size);
    }

    NeighbourTable build() {
      return new NeighbourTable(
          queries.build().toArray(),
          starts.build().toArray(),
          Arrays.copyOf(ids, size),
          Arrays.copyOf(distances, size),
          new long[0]);
    }
  }
}
