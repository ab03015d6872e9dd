package org.auxin.search.join;

import static org.auxin.search.ScanKernels.Chosen.KERNELS;

import org.auxin.math.UnionFind;
import org.auxin.search.Candidates;
import org.auxin.search.Cutoff;
import org.auxin.search.DistanceTile;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.IndexShard;

/**
 * Links the rows of a self-join that lie within a distance of each other. It keeps connected sets
 * and not pairs, so a crowd of near copies takes no more room than its rows.
 */
public final class LinkScan extends CellScan<Integer> {
  private static final int TUNED_LINKS = 20;

  private final double within;
  private final UnionFind sets = new UnionFind();
  private final Candidates candidates = new Candidates(DistanceTile.MAX_COLUMNS);
  private boolean cellIsOneSet;

  public LinkScan(Metric metric, int width, IndexShard shard, double within) {
    super(metric, width, shard, true);
    this.within = within;
  }

  /** Gives the links of a forest that joins all that was found, a vector's copies included. */
  public void links(UnionFind.Links links) {
    sets.links(links);
    for (Tracked<Integer> tracked : cells()) {
      VectorBlock cell = tracked.vectors();
      for (int vector = 0; vector < cell.count(); vector++) {
        linkCopies(cell, vector, links);
      }
    }
  }

  /** Links the rows that hold a vector to the least of them. */
  public static void linkCopies(VectorBlock block, int vector, UnionFind.Links links) {
    for (int at = block.idStarts[vector] + 1; at < block.idStarts[vector + 1]; at++) {
      links.add(block.ids[at], block.firstId(vector));
    }
  }

  /** The links of a sample row that the recall is tuned on. */
  public static Cutoff tunedOn(double within) {
    return Cutoff.nearestWithin(TUNED_LINKS, within);
  }

  /** Returns the node of the block's first vector; the others follow it. */
  @Override
  Integer open(VectorBlock vectors, boolean searchedFor) {
    int first = sets.size();
    for (int vector = 0; vector < vectors.count(); vector++) {
      sets.add(vectors.firstId(vector));
    }
    return first;
  }

  @Override
  void enter(Tracked<Integer> cell) {
    int first = cell.found();
    int vector = 1;
    while (vector < cell.vectors().count() && sets.root(first + vector) == sets.root(first)) {
      vector++;
    }
    cellIsOneSet = vector == cell.vectors().count();
  }

  @Override
  boolean skips(Tracked<Integer> queries, int query, Tracked<Integer> cell) {
    return cellIsOneSet && sets.root(queries.found() + query) == sets.root(cell.found());
  }

  @Override
  void scanTile(Tracked<Integer> cell, int firstColumn, int columns, boolean mutual) {
    for (int slot = 0; slot < slotBlocks.size(); slot++) {
      Tracked<Integer> queries = slotBlocks.get(slot);
      int query = slotVectors[slot];
      int node = queries.found() + query;
      float limit = DistanceTile.roundUp(within - tile.offsets[slot]);
      candidates.count = 0;
      KERNELS.select(tile.scores, slot * columns, columns, limit, firstColumn, candidates);
      for (int i = 0; i < candidates.count; i++) {
        int vector = candidates.places[i];
        if (sets.root(node) != sets.root(cell.found() + vector)
            && Distances.between(metric, queries.vectors(), query, cell.vectors(), vector)
                <= within) {
          sets.union(node, cell.found() + vector);
        }
      }
    }
  }
}
