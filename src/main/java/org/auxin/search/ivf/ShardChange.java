package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.rounds.Bundle;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.jspecify.annotations.Nullable;

/**
 * What a change of an index does to a run of cells. As a shard, it holds the rows that come.
 *
 * @param removed for each cell, the ids that go
 * @param growth the change in each cell's statistics
 */
public record ShardChange(MemoryShard added, long[][] removed, CellStatistics growth)
    implements IndexShard {
  /**
   * Two decodings of one code are rounded apart by far less than this share of their squared
   * length.
   */
  private static final double DECODING = 1e-11;

  /**
   * Works out the change. A row that would only replace itself neither comes nor goes.
   *
   * @param old the cells as they are, in the form that a format decodes them to
   * @param going pairs of a cell and an id that it loses
   */
  public static ShardChange of(
      IndexShard coming,
      IndexShard old,
      Iterator<long[]> going,
      CellFormat format,
      CellDirectory directory) {
    int first = coming.firstCell();
    VectorBlock[] added = coming.cellStream().toArray(VectorBlock[]::new);
    Map<Integer, LongIndex> losing = new TreeMap<>();
    going.forEachRemaining(
        pairs -> {
          for (int at = 0; at < pairs.length; at += 2) {
            losing.computeIfAbsent((int) pairs[at], cell -> new LongIndex(0)).add(pairs[at + 1]);
          }
        });
    long[][] removed = new long[added.length][0];
    long[] lostVectors = new long[added.length];
    losing.forEach(
        (cell, ids) -> {
          VectorBlock stored = old.cell(cell);
          LongIndex same =
              unchanged(
                  stored, format.decode(cell, format.encode(cell, added[cell - first])), format);
          LongIndex gone = new LongIndex(0);
          removed[cell - first] =
              IntStream.range(0, ids.size())
                  .mapToLong(ids::key)
                  .filter(id -> same.find(id) < 0)
                  .sorted()
                  .toArray();
          Arrays.stream(removed[cell - first]).forEach(gone::add);
          added[cell - first] = added[cell - first].without(same);
          lostVectors[cell - first] = (long) stored.count() - stored.without(gone).count();
        });
    MemoryShard shard = new MemoryShard(first, added);
    CellStatistics growth = CellStatistics.of(shard, directory);
    for (int i = 0; i < added.length; i++) {
      growth.rows()[i] -= removed[i].length;
      growth.vectors()[i] -= lostVectors[i];
    }
    return new ShardChange(shard, removed, growth);
  }

  @Override
  public int firstCell() {
    return added.firstCell();
  }

  @Override
  public int endCell() {
    return added.endCell();
  }

  @Override
  public VectorBlock cell(int number) {
    return added.cell(number);
  }

  /** A cell's record in a format, or null if the cell stays as it is. */
  public @Nullable Bundle record(int cell, CellFormat format) {
    long[] ids = removed[cell - firstCell()];
    return ids.length == 0 && cell(cell).count() == 0
        ? null
        : CellFormat.removing(format.encode(cell, cell(cell)), ids);
  }

  /**
   * The ids that have one vector in both blocks. A compaction scales unit vectors again, which may
   * round them anew.
   */
  private static LongIndex unchanged(VectorBlock stored, VectorBlock coming, CellFormat format) {
    LongIndex ids = new LongIndex(0);
    IntList vectors = new IntList();
    for (int vector = 0; vector < coming.count(); vector++) {
      for (int at = coming.idStarts[vector]; at < coming.idStarts[vector + 1]; at++) {
        ids.add(coming.ids[at]);
        vectors.add(vector);
      }
    }
    LongIndex same = new LongIndex(0);
    for (int vector = 0; vector < stored.count(); vector++) {
      for (int at = stored.idStarts[vector]; at < stored.idStarts[vector + 1]; at++) {
        int place = ids.find(stored.ids[at]);
        if (place >= 0
            && Distances.between(Metric.L2, stored, vector, coming, vectors.get(place))
                <= (format.codec() == null
                    ? format.metric().inner(0)
                    : DECODING * stored.squaredLengths()[vector])) {
          same.add(stored.ids[at]);
        }
      }
    }
    return same;
  }
}
