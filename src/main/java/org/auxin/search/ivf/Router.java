package org.auxin.search.ivf;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;

/** Addresses vectors to the shards that own their cells. It serves one thread. */
public final class Router {
  private final CellDirectory directory;
  private final CentroidDistances centroids;
  private final int[] owners;
  public final CellRanking ranking;

  public Router(CellDirectory directory) {
    this.directory = directory;
    centroids = new CentroidDistances(directory.centroids());
    ranking = new CellRanking(directory, centroids);
    owners = directory.owners();
  }

  /** The cell that holds each vector, under any metric: that of the nearest centroid. */
  public int[] homes(VectorBlock rows) {
    return centroids.assign(rows);
  }

  /** By shard, the messages that bring rows to their cells. */
  public Map<Integer, RoutedVectors> assign(VectorBlock rows) {
    int[] starts = IntStream.rangeClosed(0, rows.count()).toArray();
    return address(rows, new Probes(starts, homes(rows)), RoutedVectors.NO_HOME);
  }

  /**
   * By shard, the messages that bring queries to the cells that they probe.
   *
   * @param home the cell that the queries are the vectors of, or {@link RoutedVectors#NO_HOME}
   */
  public Map<Integer, RoutedVectors> route(VectorBlock queries, Probing probing, int home) {
    Probes probes = probes(queries, probing, home);
    Map<Integer, RoutedVectors> messages = new TreeMap<>();
    if (probes.isAll()) {
      for (int shard = 0; shard < directory.shards(); shard++) {
        messages.put(shard, new RoutedVectors(home, queries, probes));
      }
    } else {
      messages.putAll(address(queries, probes, home));
    }
    if (home != RoutedVectors.NO_HOME) {
      int[] starts = directory.shardStarts();
      Probes own = probes.within(starts[owners[home]], starts[owners[home] + 1]);
      messages.put(owners[home], new RoutedVectors(home, queries.slice(0, 0), own));
    }
    return messages;
  }

  /** Leaves out empty cells and the queries' home, which its owner searches unasked. */
  public Probes probes(VectorBlock queries, Probing probing, int home) {
    if (probing.isAll()) {
      return Probes.ALL;
    }
    Probes.Builder probes = new Probes.Builder();
    long[] sizes = directory.statistics().rows();
    for (int query = 0; query < queries.count(); query++) {
      // A cell is the same block however the input was split, so its tiles need no padding.
      ranking.rank(queries, query, home == RoutedVectors.NO_HOME);
      for (int rank = 0, count = ranking.select(probing); rank < count; rank++) {
        int cell = ranking.cell(rank);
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
    Probes.Builder probes = new Probes.Builder();
    for (int query = 0; query < queries.count(); query++) {
      ranking.rank(queries, query, true);
      for (int rank = from, end = ranking.nearest(to); rank < end; rank++) {
        probes.add(ranking.cell(rank));
      }
      probes.endVector();
    }
    return probes.build();
  }

  /** Splits vectors and their probes among the shards, but for the owner of their home. */
  private Map<Integer, RoutedVectors> address(VectorBlock block, Probes probes, int home) {
    int skipped = home == RoutedVectors.NO_HOME ? -1 : owners[home];
    VectorSelection[] vectors = new VectorSelection[directory.shards()];
    Probes.Builder[] cells = new Probes.Builder[directory.shards()];
    for (int vector = 0; vector < block.count(); vector++) {
      int end = probes.starts()[vector + 1];
      for (int at = probes.starts()[vector]; at < end; at++) {
        int shard = owners[probes.cells()[at]];
        if (shard != skipped) {
          if (vectors[shard] == null) {
            vectors[shard] = new VectorSelection(block.width);
            cells[shard] = new Probes.Builder();
          }
          cells[shard].add(probes.cells()[at]);
        }
      }
      for (int at = probes.starts()[vector]; at < end; at++) {
        int shard = owners[probes.cells()[at]];
        if (shard != skipped && cells[shard].isOpen()) {
          cells[shard].endVector();
          vectors[shard].add(block, vector);
        }
      }
    }
    Map<Integer, RoutedVectors> messages = new TreeMap<>();
    for (int shard = 0; shard < vectors.length; shard++) {
      if (vectors[shard] != null) {
        VectorBlock chosen =
            vectors[shard].count() == block.count() ? block : vectors[shard].build();
        messages.put(shard, new RoutedVectors(home, chosen, cells[shard].build()));
      }
    }
    return messages;
  }
}
