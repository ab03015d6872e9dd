package org.auxin.search.join;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.search.Cutoff;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;
import org.jspecify.annotations.Nullable;

/**
 * Measures whole vectors against their finalists in one shard. It reads only the cells that hold
 * any, and serves one thread.
 */
public final class FinalistScan {
  private final Metric metric;
  private final IndexShard shard;
  private final Cutoff cutoff;
  private final boolean selfJoin;
  private final int[] ordinalStarts;

  /** The cell of each of the shard's vectors, counted from the shard's first. */
  private final int[] cellOf;

  private final @Nullable VectorBlock[] cells;
  private final @Nullable NeighbourLists[] lists;

  /** In a self-join, the finalists take the vectors as their neighbours too. */
  public FinalistScan(CellDirectory directory, IndexShard shard, boolean selfJoin, int k) {
    metric = directory.metric();
    this.shard = shard;
    this.selfJoin = selfJoin;
    cutoff = Cutoff.nearest(k);
    ordinalStarts =
        Arrays.copyOfRange(directory.ordinalStarts(), shard.firstCell(), shard.endCell() + 1);
    cells = new VectorBlock[ordinalStarts.length - 1];
    lists = new NeighbourLists[cells.length];
    cellOf = new int[ordinalStarts[cells.length] - ordinalStarts[0]];
    for (int cell = 0; cell < cells.length; cell++) {
      Arrays.fill(cellOf, start(cell), start(cell + 1), cell);
    }
  }

  /** Measures the shard's own vectors, in the order of their ordinals, against these partners. */
  public void scanOwn(Probes partners) {
    for (int cell = 0; cell < cells.length; cell++) {
      measure(cell(cell), lists(cell), partners, start(cell));
    }
  }

  /** The lists of the vectors in a message. */
  public CellScan.Tracked<NeighbourLists> scan(RoutedVectors message) {
    NeighbourLists found = new NeighbourLists(message.vectors().count(), cutoff);
    measure(message.vectors(), found, message.probes(), 0);
    return new CellScan.Tracked<>(message.vectors(), found);
  }

  /** The lists of the shard's own vectors, in a self-join. */
  public List<CellScan.Tracked<NeighbourLists>> cells() {
    return IntStream.range(0, cells.length)
        .mapToObj(cell -> new CellScan.Tracked<>(cell(cell), lists(cell)))
        .toList();
  }

  private void measure(VectorBlock queries, NeighbourLists found, Probes partners, int first) {
    for (int query = 0; query < queries.count(); query++) {
      for (int at = partners.starts()[first + query];
          at < partners.starts()[first + query + 1];
          at++) {
        int place = partners.cells()[at] - ordinalStarts[0];
        int cell = cellOf[place];
        int vector = place - start(cell);
        VectorBlock rows = cell(cell);
        double distance = Distances.between(metric, queries, query, rows, vector);
        if (distance <= found.bounds[query]) {
          found.offer(queries, query, distance, rows, vector);
        }
        if (selfJoin && distance <= lists(cell).bounds[vector]) {
          lists(cell).offer(rows, vector, distance, queries, query);
        }
      }
    }
  }

  private int start(int cell) {
    return ordinalStarts[cell] - ordinalStarts[0];
  }

  private VectorBlock cell(int cell) {
    VectorBlock known = cells[cell];
    if (known == null) {
      known = shard.cell(shard.firstCell() + cell);
      cells[cell] = known;
    }
    return known;
  }

  private NeighbourLists lists(int cell) {
    NeighbourLists known = lists[cell];
    if (known == null) {
      known = new NeighbourLists(start(cell + 1) - start(cell), cutoff);
      lists[cell] = known;
    }
    return known;
  }
}
