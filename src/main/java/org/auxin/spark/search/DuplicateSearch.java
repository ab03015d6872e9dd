package org.auxin.spark.search;

import java.util.Map;
import java.util.OptionalDouble;
import org.auxin.search.Metric;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.join.LinkScan;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;

/**
 * Links the rows that lie within a distance of each other, and finds the connected groups.
 *
 * @param within in the units that users see
 */
public record DuplicateSearch(double within, double recall, SearchContext job) {
  /** The recall is tuned on up to so many of each sample row's nearest links. */
  private static final int TUNED_LINKS = 20;

  /**
   * Two multiples of one vector can be this far apart once both are rounded to unit length. Each is
   * rounded twice, as a multiple and as a unit vector, and each time moves by at most u = 2^-24 of
   * its length. Their squared distance is thus at most (4 u)^2 = 5.7e-14.
   */
  private static final double UNIT_ROUNDING = 1e-13;

  /** Pairs of a row's id and the least id of its group, computed and cached. */
  public Blocks<long[]> groups(Vectors input) {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    long rows = base.rows();
    job.metrics().queries = rows;
    Metric metric = input.metric();
    int width = input.width();
    double limit = metric == Metric.COSINE ? 2 * within + UNIT_ROUNDING : within;
    boolean exact = job.sizes().isExact(recall, rows, rows);
    IvfIndex index = base.forJoin(exact, rows, 0);
    Probing probing =
        exact
            ? Probing.ALL
            : job.phase(
                "tune",
                () ->
                    new Calibration(index, TUNED_LINKS, recall, job)
                        .ofSelfJoin(OptionalDouble.of(limit)));
    int partitions = job.partitionsFor(64.0 * (double) rows);
    Blocks<Map.Entry<Integer, long[]>> links =
        index
            .shards()
            .zipPartitions(
                CellJoin.routeOwnRows(index, probing, job),
                (owned, messages) -> {
                  LinkScan scan = new LinkScan(metric, width, owned.next(), limit);
                  scan.scanHomes();
                  CellJoin.batches(Iterators.map(messages, RoutedVectors::unpack), 0)
                      .forEachRemaining(scan::scan);
                  IdMessages found = new IdMessages(partitions);
                  scan.links(found::addLink);
                  return found.finish();
                });
    return new ConnectedComponents(partitions, job).of(links, index.ids());
  }
}
