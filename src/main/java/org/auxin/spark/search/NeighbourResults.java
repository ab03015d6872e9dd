package org.auxin.spark.search;

import org.auxin.search.Cutoff;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.rdd.Blocks;

/**
 * The end of every search for neighbours: packed {@link NeighbourTable}s that are computed and
 * cached.
 *
 * @param neighbours their number, over all queries
 */
public record NeighbourResults(Blocks<byte[]> tables, long neighbours) {
  /** What a cutoff keeps of packed tables that hold all the lists of a query in one partition. */
  public static Blocks<byte[]> merged(Blocks<byte[]> lists, Cutoff cutoff, boolean selfJoin) {
    return lists
        .map(NeighbourTable::unpack)
        .mapPartitions(
            (partition, tables) -> NeighbourTable.merge(tables, cutoff, selfJoin).iterator())
        .map(NeighbourTable::pack);
  }

  static NeighbourResults of(Blocks<byte[]> found, SearchContext job) {
    Blocks<byte[]> tables = found.cache("neighbours", job.results());
    long neighbours =
        job.phase(
            SearchMetrics.SEARCH,
            () -> tables.map(NeighbourTable::neighboursIn).reduce(Long::sum).orElse(0L));
    job.passing().free();
    return new NeighbourResults(tables, neighbours);
  }

  /** Whether some query has fewer rows than it asked for. */
  boolean lack(Cutoff cutoff, SearchContext job) {
    return !cutoff.hasRadius() && neighbours < job.metrics().queries * cutoff.k();
  }

  /** The tables, once the user has been told why any lists are short. */
  Blocks<byte[]> explained(
      Cutoff cutoff, boolean conditioned, boolean selfJoin, SearchContext job) {
    if (lack(cutoff, job)) {
      if (conditioned) {
        job.warn(
            "Some queries have fewer than %,d rows that meet the conditions, and get all of those.",
            cutoff.k());
      } else if (neighbours == 0 && !selfJoin) {
        throw Vectors.noRows("the base");
      } else {
        job.warn(
            "--k is %d, but there are only %d %s, so each query gets them all.",
            cutoff.k(),
            neighbours / job.metrics().queries,
            selfJoin ? "other rows" : "rows in the base");
      }
    }
    return tables;
  }
}
