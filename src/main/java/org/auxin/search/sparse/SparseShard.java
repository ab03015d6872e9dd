package org.auxin.search.sparse;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.math.UnionFind;
import org.auxin.search.Attributes;
import org.auxin.search.Cutoff;
import org.auxin.search.VectorBlock;
import org.auxin.search.join.CellScan;
import org.auxin.search.join.LinkScan;
import org.auxin.search.join.NeighbourLists;
import org.auxin.search.join.NeighbourTable;

/**
 * The searches of one block of sparse rows. It builds an index when it first needs it, and serves
 * one thread.
 */
public final class SparseShard {
  /**
   * A query whose radius holds more than one in so many of its candidates is searched for again,
   * with more.
   */
  private static final int CANDIDATES_PER_HIT = 3;

  private static final int NEIGHBOURS_AT_ONCE = 1 << 18;

  private final SparseBlock base;
  private final Map<Boolean, SparseScan> scans = new HashMap<>();

  public SparseShard(SparseBlock base) {
    this.base = base;
  }

  /** The lists of the queries from one place up to another, some at a time. */
  public Iterator<CellScan.Tracked<NeighbourLists>> neighbours(
      SparseBlock queries, int from, int to, Cutoff cutoff, Effort effort) {
    int step = Math.max(1, NEIGHBOURS_AT_ONCE / cutoff.k());
    return IntStream.iterate(from, first -> first < to, first -> first + step)
        .mapToObj(
            first -> {
              int end = Math.min(to, first + step);
              NeighbourLists lists = new NeighbourLists(end - first, cutoff);
              for (int query = first; query < end; query++) {
                search(queries, query, lists, query - first, cutoff, effort);
              }
              return new CellScan.Tracked<>(queries.names().slice(first, end), lists);
            })
        .iterator();
  }

  /** The list of one query. */
  NeighbourTable neighbours(
      SparseBlock queries, int query, Cutoff cutoff, boolean isOwn, Effort effort) {
    NeighbourLists lists = new NeighbourLists(1, cutoff.withSelf(isOwn));
    search(queries, query, lists, 0, cutoff.withSelf(isOwn), effort);
    return NeighbourTable.of(new long[] {queries.names().firstId(query)}, lists, cutoff, isOwn);
  }

  /**
   * Links the queries from one place up to another to the rows within a distance, and to their own
   * copies. It keeps connected sets, and not pairs.
   */
  public void link(
      SparseBlock queries, int from, int to, double within, Effort effort, UnionFind.Links links) {
    UnionFind sets = new UnionFind();
    IntStream.range(0, base.count()).forEach(row -> sets.add(base.names().firstId(row)));
    for (int query = from; query < to; query++) {
      int node = sets.add(queries.names().firstId(query));
      scan(effort)
          .search(
              queries,
              query,
              effort,
              0,
              new SparseScan.Receiver() {
                @Override
                public double bound() {
                  return within;
                }

                @Override
                public boolean wants(double distance, long id) {
                  return distance <= within;
                }

                @Override
                public void take(int row, double distance) {
                  if (distance <= within) {
                    sets.union(node, row);
                  }
                }
              });
      LinkScan.linkCopies(queries.names(), query, links);
    }
    sets.links(
        (id, lower) -> {
          if (id != lower) {
            links.add(id, lower);
          }
        });
  }

  private void search(
      SparseBlock queries,
      int query,
      NeighbourLists lists,
      int list,
      Cutoff cutoff,
      Effort effort) {
    Attributes attributes = queries.names().attributes;
    VectorBlock names = base.names();
    SparseScan.Receiver receiver =
        new SparseScan.Receiver() {
          @Override
          public double bound() {
            return lists.bounds()[list];
          }

          @Override
          public boolean wants(double distance, long id) {
            return lists.wouldTake(list, distance, id);
          }

          @Override
          public void take(int row, double distance) {
            if (distance <= bound()) {
              lists.offer(
                  list,
                  attributes,
                  query,
                  distance,
                  names.ids,
                  names.idStarts[row],
                  names.idStarts[row + 1]);
            }
          }
        };
    // The rows that a query excludes are often its best candidates.
    int least =
        (cutoff.grows() ? 0 : 2 * cutoff.k())
            + (attributes == null ? 0 : attributes.excluded(query));
    Effort next = effort;
    while (scan(next).search(queries, query, next, least, receiver)
        && cutoff.grows()
        && CANDIDATES_PER_HIT * (long) lists.size(list) > next.candidates()) {
      next = next.widened();
    }
  }

  private SparseScan scan(Effort effort) {
    return scans.computeIfAbsent(
        effort.sketched(), sketched -> new SparseScan(new InvertedIndex(base, sketched)));
  }
}
