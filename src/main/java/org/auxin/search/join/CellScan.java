package org.auxin.search.join;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.search.DistanceTile;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;
import org.jspecify.annotations.Nullable;

/**
 * Takes a shard's cells one at a time, each with all the queries that probe it, so that the work is
 * matrix products. Subclasses decide what to keep of the pairs. It serves one thread.
 *
 * @param <S> what is kept for a block of vectors
 */
public abstract class CellScan<S> {
  final Metric metric;
  final DistanceTile tile;

  private final IndexShard shard;
  private final boolean selfJoin;
  private final List<@Nullable Tracked<S>> cells;

  /** The block and the vector of the query in each of the tile's slots. */
  final List<Tracked<S>> slotBlocks = new ArrayList<>();

  final int[] slotVectors = new int[DistanceTile.MAX_QUERIES];

  /** Vectors, and what has been found for them. */
  public record Tracked<S>(VectorBlock vectors, S found) {}

  CellScan(Metric metric, int width, IndexShard shard, boolean selfJoin) {
    this.metric = metric;
    this.shard = shard;
    this.selfJoin = selfJoin;
    tile = new DistanceTile(metric, width);
    cells = new ArrayList<>(Collections.nCopies(shard.endCell() - shard.firstCell(), null));
  }

  /** A fresh record for a block, which need not have room for results unless it is searched for. */
  abstract S open(VectorBlock vectors, boolean searchedFor);

  /**
   * Looks at the scores of the queries in the slots against some of a cell's vectors.
   *
   * @param mutual whether the cell's vectors also take the queries as candidates
   */
  abstract void scanTile(Tracked<S> cell, int firstColumn, int columns, boolean mutual);

  /** Whether a query could learn nothing from a cell, so that the product can be left out. */
  boolean skips(Tracked<S> queries, int query, Tracked<S> cell) {
    return false;
  }

  /** Called before the queries of a cell are asked about. */
  void enter(Tracked<S> cell) {}

  /** Takes note of the bounds that came with a block, if any did. */
  void bound(S found, float[] bounds) {}

  /**
   * Joins each cell to itself. A self-join starts so, which makes the bounds tight for the rest.
   */
  public final void scanHomes() {
    for (Tracked<S> cell : cells()) {
      scanAll(List.of(cell), cell, false);
    }
  }

  /** Compares each cell with every other one, once. */
  public final void scanAllOthers() {
    scan(
        IntStream.range(shard.firstCell(), shard.endCell())
            .mapToObj(cell -> RoutedVectors.ofOwn(cell, Probes.ALL))
            .toList());
  }

  /** Searches a batch of messages, and returns the blocks that came in them. */
  public final List<Tracked<S>> scan(List<RoutedVectors> messages) {
    List<Tracked<S>> blocks = new ArrayList<>();
    List<Tracked<S>> visitors = new ArrayList<>();
    for (RoutedVectors message : messages) {
      boolean own = message.home() != RoutedVectors.NO_HOME;
      Tracked<S> block = own ? cell(message.home()) : track(message.vectors(), true);
      bound(block.found, message.bounds());
      blocks.add(block);
      if (!own) {
        visitors.add(block);
      }
    }
    if (messages.get(0).probes().isAll()) {
      for (int number = shard.firstCell(); number < shard.endCell(); number++) {
        List<Tracked<S>> due = new ArrayList<>();
        for (int i = 0; i < blocks.size(); i++) {
          int home = messages.get(i).home();
          if (home == RoutedVectors.NO_HOME || (home != number && visits(home, number))) {
            due.add(blocks.get(i));
          }
        }
        scanAll(due, cell(number), selfJoin);
      }
    } else {
      // Each query's nearest cell goes first, so that its bound is tight for the others.
      scanProbes(messages, blocks, 0, 1);
      scanProbes(messages, blocks, 1, Integer.MAX_VALUE);
    }
    return visitors;
  }

  /** A cell of the shard, which is read once. */
  final Tracked<S> cell(int number) {
    Tracked<S> cell = cells.get(number - shard.firstCell());
    if (cell == null) {
      cell = track(shard.cell(number), selfJoin);
      cells.set(number - shard.firstCell(), cell);
    }
    return cell;
  }

  /** Goes on from what an earlier scan found for each cell. */
  public final void resume(List<S> found) {
    for (int i = 0; i < cells.size(); i++) {
      cells.set(i, new Tracked<>(shard.cell(shard.firstCell() + i), found.get(i)));
    }
  }

  /** All cells of the shard. */
  public final List<Tracked<S>> cells() {
    return IntStream.range(shard.firstCell(), shard.endCell()).mapToObj(this::cell).toList();
  }

  final Tracked<S> track(VectorBlock vectors, boolean searchedFor) {
    return new Tracked<>(vectors, open(vectors, searchedFor));
  }

  /** Compares every vector of some blocks with every vector of another. */
  final void scanAll(List<Tracked<S>> blocks, Tracked<S> cell, boolean mutual) {
    if (blocks.isEmpty() || cell.vectors.count() == 0) {
      return;
    }
    begin(cell);
    for (Tracked<S> block : blocks) {
      for (int query = 0; query < block.vectors.count(); query++) {
        add(block, query, cell, mutual);
      }
    }
    flush(cell, mutual);
  }

  /**
   * Of two cells or shards that must meet, just one visits the other, and each visits about half:
   * the lower if their sum is even, and else the higher. Of four cells, 0 visits 2, 1 visits 0 and
   * 3, 2 visits 1, and 3 visits 0 and 2.
   */
  static boolean visits(int home, int cell) {
    return (home < cell) == ((home + cell) % 2 == 0);
  }

  /**
   * Visits, for each query, its probes from one place in its list up to another.
   *
   * <p>A visit is a long with the block above the query, and visits are sorted by cell. If query 0
   * of block 0 probes the cells 1 and 0, and query 2 of block 1 probes cell 1, the visits are (0,
   * 0), (0, 0), (1, 2), and the cells' runs end at 1 and 3.
   */
  private void scanProbes(List<RoutedVectors> messages, List<Tracked<S>> blocks, int from, int to) {
    int first = shard.firstCell();
    int[] ends = new int[cells.size() + 1];
    long[] visits = new long[0];
    // A counting sort by cell: the first pass counts, and the second places.
    for (int pass = 0; pass < 2; pass++) {
      for (int block = 0; block < messages.size(); block++) {
        Probes probes = messages.get(block).probes();
        for (int query = 0; query < probes.starts().length - 1; query++) {
          int start = probes.starts()[query];
          int end = start + Math.min(to, probes.starts()[query + 1] - start);
          for (int at = start + from; at < end; at++) {
            if (pass == 0) {
              ends[probes.cells()[at] - first + 1]++;
            } else {
              visits[ends[probes.cells()[at] - first]++] = (long) block << 32 | query;
            }
          }
        }
      }
      if (pass == 0) {
        for (int i = 1; i < ends.length; i++) {
          ends[i] += ends[i - 1];
        }
        visits = new long[ends[cells.size()]];
      }
    }
    for (int i = 0, at = 0; i < cells.size(); i++) {
      if (at < ends[i]) {
        Tracked<S> cell = cell(first + i);
        begin(cell);
        for (; at < ends[i]; at++) {
          add(blocks.get((int) (visits[at] >> 32)), (int) visits[at], cell, selfJoin);
        }
        flush(cell, selfJoin);
      }
    }
  }

  private void begin(Tracked<S> cell) {
    tile.setCell(cell.vectors);
    enter(cell);
  }

  private void add(Tracked<S> block, int query, Tracked<S> cell, boolean mutual) {
    if (skips(block, query, cell)) {
      return;
    }

    slotVectors[slotBlocks.size()] = query;
    slotBlocks.add(block);
    if (slotBlocks.size() == DistanceTile.MAX_QUERIES) {
      flush(cell, mutual);
    }
  }

  private void flush(Tracked<S> cell, boolean mutual) {
    for (int slot = 0; slot < slotBlocks.size(); slot++) {
      tile.prefetch(slot, slotBlocks.get(slot).vectors, slotVectors[slot]);
    }
    for (int slot = 0; slot < slotBlocks.size(); slot++) {
      tile.setQuery(slot, slotBlocks.get(slot).vectors, slotVectors[slot]);
    }
    int count = cell.vectors.count();
    int strips = (count + DistanceTile.MAX_COLUMNS - 1) / DistanceTile.MAX_COLUMNS;
    int step = strips == 0 ? 1 : ((count - 1) / strips / 16 + 1) * 16;
    for (int from = 0; from < count && !slotBlocks.isEmpty(); from += step) {
      int columns = Math.min(step, count - from);
      tile.multiply(slotBlocks.size(), from, columns);
      scanTile(cell, from, columns, mutual);
    }
    slotBlocks.clear();
  }
}
