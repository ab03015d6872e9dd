package org.auxin.search.ivf;

import java.util.Iterator;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.search.VectorBlock;
import org.jspecify.annotations.Nullable;

/**
 * Finds the cells that hold vectors, and those that queries probe. It takes whole or short vectors,
 * and serves one thread.
 */
public final class Router {
  private final CellDirectory directory;
  private final NearCells homes;
  private final Dispatch dispatch;
  private final CellRanking ranking;

  /**
   * The ranking of a query whose nearest groups hold too little. It leaves the other's batch alone.
   */
  private @Nullable CellRanking wide;

  public Router(CellDirectory directory) {
    this.directory = directory;
    homes = new NearCells(directory.centroids());
    dispatch = Dispatch.toCells(directory);
    ranking = new CellRanking(directory);
  }

  /** The cell that holds each vector, under any metric: that of the nearest centroid. */
  public int[] homes(VectorBlock rows) {
    return homes.homes(directory.projection().shorten(rows));
  }

  /** Under their shards, the messages that bring rows to their homes. */
  public Iterator<Map.Entry<Integer, byte[]>> assign(VectorBlock rows) {
    return dispatch.messages(
        rows, new Probes(IntStream.rangeClosed(0, rows.count()).toArray(), homes(rows)));
  }

  /** The codes of some queries for a first pass, numbered from {@code firstId} on. */
  public ByteCodes encode(VectorBlock queries, long firstId) {
    VectorBlock vectors = directory.projection().shorten(queries);
    return ByteCodes.of(vectors, homes(vectors), directory.centroids().cells, firstId);
  }

  /**
   * Leaves out empty cells, and the queries' home, which its owner searches unasked.
   *
   * @param home the cell that the queries are the vectors of, or {@link RoutedVectors#NO_HOME}
   */
  public Probes probes(VectorBlock queries, Probing probing, int home) {
    if (probing.isAll()) {
      return Probes.ALL;
    }
    // A cell is the same block however the input was split, so it needs no tiles.
    boolean inTiles = home == RoutedVectors.NO_HOME;
    VectorBlock vectors =
        inTiles
            ? directory.projection().shorten(queries)
            : directory.projection().shortenCell(queries);
    Probes.Builder probes = new Probes.Builder();
    long[] sizes = directory.statistics().rows();
    for (int query = 0; query < vectors.count(); query++) {
      CellRanking used = ranking;
      used.rank(vectors, query, probing.groups(), inTiles);
      int count = used.select(probing);
      if (count == 0) {
        used = wide = wide == null ? new CellRanking(directory) : wide;
        used.rank(vectors.slice(query, query + 1), 0, Probing.ALL_GROUPS, false);
        count = used.select(probing);
      }
      for (int rank = 0; rank < count; rank++) {
        int cell = used.cell(rank);
        if (cell != home && sizes[cell] > 0) {
          probes.add(cell);
        }
      }
      probes.endVector();
    }
    return probes.build();
  }

  /** For each query, its cells from one rank up to another. */
  public Probes ranks(VectorBlock queries, int from, int to) {
    VectorBlock vectors = directory.projection().shorten(queries);
    Probes.Builder probes = new Probes.Builder();
    for (int query = 0; query < vectors.count(); query++) {
      ranking.rank(vectors, query, Probing.ALL_GROUPS, true);
      ranking.selectNearest(to);
      for (int rank = from; rank < to; rank++) {
        probes.add(ranking.cell(rank));
      }
      probes.endVector();
    }
    return probes.build();
  }
}
