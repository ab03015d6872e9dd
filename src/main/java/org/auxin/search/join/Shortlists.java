package org.auxin.search.join;

import java.io.Serializable;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.LongStream;
import org.auxin.math.IntList;
import org.auxin.math.Varints;
import org.auxin.rounds.Bundle;
import org.auxin.search.Cutoff;
import org.auxin.search.ivf.Probes;

/**
 * The finalists of a run of queries after a first pass.
 *
 * <p>In a self-join a pair is measured once for both its rows. Of two shards one does all the
 * travelling, as {@link CellScan#visits} says, which halves the whole vectors that are shuffled. So
 * a pair that the other shard must carry is handed over to it first.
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
   * Under the shards that must carry them, the packed pairs that this shard hands over.
   *
   * @param owners gives the shard of an ordinal
   */
  public Iterator<Map.Entry<Integer, Bundle>> handOver(int shard, IntUnaryOperator owners) {
    Map<Integer, IntList[]> pairs = new TreeMap<>();
    for (int query = 0; query < finalists.vectors(); query++) {
      for (int at = finalists.starts()[query]; at < finalists.starts()[query + 1]; at++) {
        int ordinal = finalists.cells()[at];
        if (!isOwn(ordinal) && !CellScan.visits(shard, owners.applyAsInt(ordinal))) {
          IntList[] ends =
              pairs.computeIfAbsent(
                  owners.applyAsInt(ordinal), to -> new IntList[] {new IntList(), new IntList()});
          ends[0].add(ordinal);
          ends[1].add((int) first + query);
        }
      }
    }
    return pairs.entrySet().stream()
        .map(
            to ->
                Map.entry(
                    to.getKey(),
                    new Bundle()
                        .put("rows", Varints.pack(to.getValue()[0].toArray()))
                        .put("partners", Varints.pack(to.getValue()[1].toArray()))))
        .iterator();
  }

  /**
   * For each row, the partners in other shards that it travels to: its own finalists, and those
   * that were handed over.
   */
  public Probes journeys(int shard, IntUnaryOperator owners, Iterator<Bundle> handed) {
    LongStream.Builder pairs = LongStream.builder();
    handed.forEachRemaining(
        some -> {
          int[] rows = Varints.ints(some.bytes("rows"));
          int[] partners = Varints.ints(some.bytes("partners"));
          for (int i = 0; i < rows.length; i++) {
            int row = (int) (rows[i] - first);
            if (!finalists.has(row, partners[i])) {
              pairs.add((long) row << 32 | partners[i]);
            }
          }
        });
    long[] sorted = pairs.build().sorted().toArray();
    Probes.Builder journeys = new Probes.Builder();
    for (int row = 0, next = 0; row < finalists.vectors(); row++) {
      for (int at = finalists.starts()[row]; at < finalists.starts()[row + 1]; at++) {
        int ordinal = finalists.cells()[at];
        if (!isOwn(ordinal) && CellScan.visits(shard, owners.applyAsInt(ordinal))) {
          journeys.add(ordinal);
        }
      }
      for (; next < sorted.length && sorted[next] >> 32 == row; next++) {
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

  private boolean isOwn(int ordinal) {
    return ordinal >= first && ordinal - first < finalists.vectors();
  }
}
