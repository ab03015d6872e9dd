package org.auxin.search.join;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.LongIndex;
import org.auxin.math.Varints;
import org.auxin.math.VertexCover;
import org.auxin.rounds.Bundle;
import org.auxin.search.Cutoff;
import org.auxin.search.ivf.Probes;

/**
 * The finalists of a run of queries after a first pass.
 *
 * <p>In a self-join a pair is measured once for both its rows. So of a pair in two shards, just one
 * row travels to the other. A row that travels serves all its pairs with that shard, and the fewest
 * rows that serve all are a {@link VertexCover}. Of two shards one works that out, as {@link
 * CellScan#visits} says, and is handed the other's pairs first.
 *
 * @param first the number of the first query; in a self-join, its ordinal
 * @param finalists the ordinals of each query's
 */
public record Shortlists(long first, Probes finalists) implements Serializable {

  /** The nearest of all the lists that the shards found for so many queries. */
  public static Shortlists merge(
      long first, int queries, int length, Iterator<NeighbourTable> tables) {
    NeighbourLists lists = new NeighbourLists(queries, Cutoff.nearest(length));
    tables.forEachRemaining(
        table -> {
          for (int i = 0; i < table.queries().length; i++) {
            table.offerTo(i, lists, (int) (table.queries()[i] - first));
          }
        });
    int[] starts = new int[queries + 1];
    for (int query = 0; query < queries; query++) {
      starts[query + 1] = starts[query] + lists.sizes[query];
    }
    int[] ordinals = new int[starts[queries]];
    for (int query = 0; query < queries; query++) {
      for (int i = 0; i < lists.sizes[query]; i++) {
        ordinals[starts[query] + i] = (int) lists.ids[query * length + i];
      }
    }
    return new Shortlists(first, new Probes(starts, ordinals));
  }

  /**
   * Under the shards that decide on them, the packed pairs that this shard hands over.
   *
   * @param owners gives the shard of an ordinal
   */
  public Iterator<Map.Entry<Integer, Bundle>> handOver(int shard, IntUnaryOperator owners) {
    return abroad(owners).entrySet().stream()
        .filter(other -> !CellScan.visits(shard, other.getKey()))
        .map(
            other ->
                Map.entry(
                    other.getKey(),
                    packed(
                        other.getValue().build().map(pair -> Long.rotateLeft(pair, Integer.SIZE)))))
        .iterator();
  }

  /**
   * Under the shards whose rows will travel, the packed pairs of this shard with those that it
   * decides for.
   */
  public Iterator<Map.Entry<Integer, Bundle>> decide(
      int shard, IntUnaryOperator owners, Iterator<Bundle> handed) {
    Map<Integer, LongStream.Builder> pairs = abroad(owners);
    pairs.keySet().removeIf(other -> !CellScan.visits(shard, other));
    handed.forEachRemaining(
        some -> {
          long[] theirs = unpacked(some);
          Arrays.stream(theirs)
              .forEach(
                  pairs.computeIfAbsent(
                      owners.applyAsInt((int) theirs[0]), other -> LongStream.builder()));
        });
    List<Map.Entry<Integer, Bundle>> carried = new ArrayList<>();
    LongStream.Builder own = LongStream.builder();
    pairs.forEach(
        (other, some) ->
            carried.add(Map.entry(other, packed(covered(some.build().sorted().toArray(), own)))));
    carried.add(Map.entry(shard, packed(own.build())));
    return carried.iterator();
  }

  /**
   * For each row, the partners in other shards that it travels to, of the pairs that were decided
   * for it.
   */
  public Probes journeys(Iterator<Bundle> decided) {
    LongStream.Builder pairs = LongStream.builder();
    decided.forEachRemaining(some -> Arrays.stream(unpacked(some)).forEach(pairs));
    long[] sorted = pairs.build().sorted().toArray();
    Probes.Builder journeys = new Probes.Builder();
    for (int row = 0, next = 0; row < finalists.vectors(); row++) {
      for (; next < sorted.length && sorted[next] >> 32 == first + row; next++) {
        journeys.add((int) sorted[next]);
      }
      journeys.endVector();
    }
    return journeys.build();
  }

  /**
   * The pairs of a self-join that lie within the shard, each once. A vector is its own partner, for
   * its copies.
   */
  public Probes atHome() {
    Probes.Builder pairs = new Probes.Builder();
    for (int row = 0; row < finalists.vectors(); row++) {
      int own = (int) first + row;
      pairs.add(own);
      for (int at = finalists.starts()[row]; at < finalists.starts()[row + 1]; at++) {
        int ordinal = finalists.cells()[at];
        if (isOwn(ordinal)
            && (ordinal > own || (ordinal < own && !finalists.has((int) (ordinal - first), own)))) {
          pairs.add(ordinal);
        }
      }
      pairs.endVector();
    }
    return pairs.build();
  }

  /**
   * For each other shard, the pairs with it. A pair has the ordinal of this shard's row in the high
   * half, and its partner's in the low.
   */
  private Map<Integer, LongStream.Builder> abroad(IntUnaryOperator owners) {
    Map<Integer, LongStream.Builder> pairs = new TreeMap<>();
    for (int row = 0; row < finalists.vectors(); row++) {
      for (int at = finalists.starts()[row]; at < finalists.starts()[row + 1]; at++) {
        int ordinal = finalists.cells()[at];
        if (!isOwn(ordinal)) {
          pairs
              .computeIfAbsent(owners.applyAsInt(ordinal), other -> LongStream.builder())
              .add((first + row) << 32 | ordinal);
        }
      }
    }
    return pairs;
  }

  /**
   * Shares out some sorted pairs: those whose first row travels go to a receiver, and the others
   * are returned, turned round.
   */
  private static LongStream covered(long[] sorted, LongConsumer own) {
    long[] pairs =
        IntStream.range(0, sorted.length)
            .filter(i -> i == 0 || sorted[i] != sorted[i - 1])
            .mapToLong(i -> sorted[i])
            .toArray();
    LongIndex rows = new LongIndex(pairs.length);
    int[] ends = new int[2 * pairs.length];
    for (int i = 0; i < pairs.length; i++) {
      ends[2 * i] = rows.add(pairs[i] >> 32);
      ends[2 * i + 1] = rows.add(pairs[i] << 32 >> 32);
    }
    boolean[] travels = VertexCover.of(rows.size(), ends);
    IntStream.range(0, pairs.length)
        .filter(i -> travels[ends[2 * i]])
        .forEach(i -> own.accept(pairs[i]));
    return IntStream.range(0, pairs.length)
        .filter(i -> !travels[ends[2 * i]])
        .mapToLong(i -> Long.rotateLeft(pairs[i], Integer.SIZE));
  }

  private static Bundle packed(LongStream pairs) {
    long[] all = pairs.toArray();
    return new Bundle()
        .put("rows", Varints.pack(Arrays.stream(all).map(pair -> pair >> 32).toArray()))
        .put("partners", Varints.pack(Arrays.stream(all).map(pair -> (int) pair).toArray()));
  }

  private static long[] unpacked(Bundle packed) {
    long[] pairs = Varints.longs(packed.bytes("rows"));
    long[] partners = Varints.longs(packed.bytes("partners"));
    Arrays.setAll(pairs, i -> pairs[i] << 32 | partners[i]);
    return pairs;
  }

  private boolean isOwn(int ordinal) {
    return ordinal >= first && ordinal - first < finalists.vectors();
  }
}
