package org.auxin.sql.nearest;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.search.join.NeighbourTable;
import org.auxin.spark.rdd.Iterators;
import scala.Tuple2;

/** The messages of a join, each under the key of the chunk that it is for. */
final class ChunkMessages {
  private ChunkMessages() {}

  /** A chunk's own columns, which wait with its matches. */
  static Tuple2<Long, byte[]> ofQueries(RowChunk chunk) {
    return new Tuple2<>(
        chunk.key(),
        BundleFormat.encode(
            new Bundle().put("columns", chunk.columns()).put("starts", chunk.starts())));
  }

  /** The pairs in a packed {@link NeighbourTable}, for the chunks of their base rows. */
  static Iterator<Tuple2<Long, byte[]>> ofPairs(byte[] packed) {
    NeighbourTable table = NeighbourTable.unpack(packed);
    Map<Long, Pairs> byChunk = new HashMap<>();
    for (int query = 0; query < table.queries().length; query++) {
      for (int at = table.starts()[query]; at < table.starts()[query + 1]; at++) {
        long id = table.ids()[at];
        byChunk
            .computeIfAbsent(RowChunk.keyOf(id), key -> new Pairs())
            .add(table.queries()[query], at - table.starts()[query], RowChunk.rowOf(id));
      }
    }
    return Iterators.map(
        byChunk.entrySet().iterator(),
        entry -> new Tuple2<>(entry.getKey(), BundleFormat.encode(entry.getValue().toBundle())));
  }

  /** Gives the pairs that came to a partition their base rows' columns, for the queries' chunks. */
  static Iterator<Tuple2<Long, byte[]>> withColumns(
      Iterator<RowChunk> chunks, Iterator<Tuple2<Long, byte[]>> messages) {
    RowChunk[] current = new RowChunk[1];
    return Iterators.flatMap(
        messages,
        message -> {
          while (current[0] == null || current[0].key() != message._1()) {
            current[0] = chunks.next();
          }
          return withColumns(current[0], BundleFormat.decode(message._2()));
        });
  }

  private static Iterator<Tuple2<Long, byte[]>> withColumns(RowChunk chunk, Bundle pairs) {
    long[] queries = pairs.longs("queries");
    int[] ranks = pairs.ints("ranks");
    int[] rows = pairs.ints("rows");
    Map<Long, Pairs> byChunk = new HashMap<>();
    for (int i = 0; i < queries.length; i++) {
      byChunk
          .computeIfAbsent(RowChunk.keyOf(queries[i]), key -> new Pairs())
          .add(queries[i], ranks[i], rows[i]);
    }
    return Iterators.map(
        byChunk.entrySet().iterator(),
        entry -> new Tuple2<>(entry.getKey(), matches(chunk, entry.getValue().toBundle())));
  }

  private static byte[] matches(RowChunk chunk, Bundle pairs) {
    int[] rows = pairs.ints("rows");
    int[] starts = new int[rows.length + 1];
    for (int i = 0; i < rows.length; i++) {
      starts[i + 1] = Math.addExact(starts[i], chunk.length(rows[i]));
    }
    byte[] columns = new byte[starts[rows.length]];
    for (int i = 0; i < rows.length; i++) {
      System.arraycopy(
          chunk.columns(), chunk.starts()[rows[i]], columns, starts[i], chunk.length(rows[i]));
    }
    pairs.remove("rows");
    return BundleFormat.encode(pairs.put("columns", columns).put("starts", starts));
  }

  private static final class Pairs {
    private final LongStream.Builder queries = LongStream.builder();
    private final IntStream.Builder ranks = IntStream.builder();
    private final IntStream.Builder rows = IntStream.builder();

    void add(long query, int rank, int row) {
      queries.add(query);
      ranks.add(rank);
      rows.add(row);
    }

    Bundle toBundle() {
      return new Bundle()
          .put("queries", queries.build().toArray())
          .put("ranks", ranks.build().toArray())
          .put("rows", rows.build().toArray());
    }
  }
}
