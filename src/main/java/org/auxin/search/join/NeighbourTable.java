package org.auxin.search.join;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.LongIndex;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.search.VectorBlock;

/**
 * Neighbour lists under their queries' ids, as they travel and are cached. Lists meet by id alone,
 * so it does not matter in which block or order a query was read.
 *
 * @param starts where each query's list starts, and at the end the number of neighbours
 */
public record NeighbourTable(long[] queries, int[] starts, long[] ids, double[] distances) {
  private static final int MAX_NEIGHBOURS = 1 << 18;

  /** A table for a partition. */
  public record Addressed(int partition, NeighbourTable table) {}

  /**
   * Addresses the list of every row of some blocks to the partition that gathers that row's lists.
   * Tables are made as they are asked for, since one vector can stand for millions of rows.
   */
  public static Iterator<Addressed> address(
      List<CellScan.Tracked<NeighbourLists>> blocks, int partitions) {
    return new Addresser(blocks, partitions);
  }

  /**
   * The k nearest of all the lists of each query.
   *
   * @param selfJoin whether the lists have one more neighbour, since a row is not its own
   */
  public static List<NeighbourTable> merge(
      Iterator<NeighbourTable> tables, int k, boolean selfJoin) {
    LongIndex queries = new LongIndex(0);
    NeighbourLists lists = new NeighbourLists(0, selfJoin ? k + 1 : k);
    tables.forEachRemaining(table -> table.offerTo(queries, lists));
    List<NeighbourTable> merged = new ArrayList<>();
    Builder table = new Builder();
    for (int query = 0; query < queries.size(); query++) {
      table.add(queries.key(query), lists, query, selfJoin, k);
      if (table.size >= MAX_NEIGHBOURS || query == queries.size() - 1) {
        merged.add(table.build());
        table = new Builder();
      }
    }
    return merged;
  }

  public byte[] pack() {
    return BundleFormat.encode(
        new Bundle()
            .put("queries", queries)
            .put("starts", starts)
            .put("ids", ids)
            .put("distances", distances));
  }

  public static NeighbourTable unpack(byte[] packed) {
    Bundle bundle = BundleFormat.decode(packed);
    return new NeighbourTable(
        bundle.longs("queries"),
        bundle.ints("starts"),
        bundle.longs("ids"),
        bundle.doubles("distances"));
  }

  private void offerTo(LongIndex numbers, NeighbourLists lists) {
    for (int i = 0; i < queries.length; i++) {
      int query = numbers.add(queries[i]);
      lists.include(query);
      int at = starts[i];
      while (at < starts[i + 1] && lists.offer(query, distances[at], ids[at])) {
        at++;
      }
    }
  }

  private static final class Addresser implements Iterator<Addressed> {
    private final List<CellScan.Tracked<NeighbourLists>> blocks;
    private final int partitions;
    private final Deque<Addressed> ready = new ArrayDeque<>();
    private int block;
    private int vector;
    private int row;

    Addresser(List<CellScan.Tracked<NeighbourLists>> blocks, int partitions) {
      this.blocks = blocks;
      this.partitions = partitions;
    }

    @Override
    public boolean hasNext() {
      if (ready.isEmpty()) {
        fill();
      }
      return !ready.isEmpty();
    }

    @Override
    public Addressed next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return ready.remove();
    }

    private void fill() {
      Builder[] tables = new Builder[partitions];
      for (int filled = 0; block < blocks.size() && filled < MAX_NEIGHBOURS; ) {
        VectorBlock vectors = blocks.get(block).vectors();
        if (row == vectors.ids.length) {
          block++;
          vector = 0;
          row = 0;
          continue;
        }
        NeighbourLists lists = blocks.get(block).found();
        int to = LongIndex.partitionOf(vectors.ids[row], partitions);
        if (tables[to] == null) {
          tables[to] = new Builder();
        }
        tables[to].add(vectors.ids[row], lists, vector, false, lists.k);
        filled += lists.k;
        vector += ++row == vectors.idStarts[vector + 1] ? 1 : 0;
      }
      for (int to = 0; to < partitions; to++) {
        if (tables[to] != null) {
          ready.add(new Addressed(to, tables[to].build()));
        }
      }
    }
  }

  private static final class Builder {
    private final LongStream.Builder queries = LongStream.builder();
    private final IntStream.Builder starts = IntStream.builder().add(0);
    private long[] ids = new long[0];
    private double[] distances = new double[0];
    private int size;

    void add(long id, NeighbourLists lists, int query, boolean withoutItself, int limit) {
      if (size + lists.sizes[query] > ids.length) {
        ids = Arrays.copyOf(ids, 2 * size + lists.k);
        distances = Arrays.copyOf(distances, ids.length);
      }
      int full = size + limit;
      for (int at = query * lists.k, end = at + lists.sizes[query]; at < end && size < full; at++) {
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
          Arrays.copyOf(distances, size));
    }
  }
}
