package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import org.auxin.search.Metric;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.join.LinkScan;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;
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

    double limit = metric == Metric.COSINE ? 2 * within + UNIT_ROUNDING : within;
    // Identical rows share a cell. Under the cosine their multiples may not, so an exact search
    // stays one.
    boolean exact =
        job.sizes().isExact(recall, rows, rows) && (within > 0 || metric == Metric.COSINE);
    IvfIndex index = exact ? base.forExactJoin(0) : base.forLinks();
    int partitions = job.partitionsFor(64.0 * (double) rows);
    Linking linking = new Linking(metric, input.width(), limit, partitions);
    Blocks<Map.Entry<Integer, long[]>> links;
    if (within == 0 && !exact) {
      job.metrics().basis =
          metric == Metric.COSINE ? SearchMetrics.Basis.COPIES : SearchMetrics.Basis.EXACT;
      links = index.shards().flatMap(shard -> linking.of(shard, scan -> {}));
    } else {
      RecallTuner.Point point =
          exact
              ? RecallTuner.Point.EXACT
              : job.phase(
                  "tune",
                  () ->
                      new Calibration(index, TUNED_LINKS, recall, job)
                          .ofSelfJoin(OptionalDouble.of(limit)));
      base.volume()
          .expectSearch((double) rows * Math.max(0, point.shards() - 1) * base.volume().rowBytes());
      links =
          point.probing().isAll()
              ? allPairs(index, linking)
              : probed(index, point.probing(), linking);
    }
    Blocks<long[]> groups = new ConnectedComponents(partitions, job).of(links, index.ids());
    job.passing().free();
    return groups;
  }

  private Blocks<Map.Entry<Integer, long[]>> allPairs(IvfIndex index, Linking linking) {
    CellJoin join = CellJoin.of(index, 1, job);
    return new GridJoin(index, job)
        .ofItself(
            (base, visitors) ->
                linking.of(
                    base,
                    scan ->
                        visitors.ifPresentOrElse(
                            shard ->
                                join.batches(
                                        shard
                                            .cellStream()
                                            .map(cell -> RoutedVectors.of(cell, Probes.ALL))
                                            .iterator())
                                    .forEachRemaining(scan::scan),
                            scan::scanAllOthers)));
  }

  private Blocks<Map.Entry<Integer, long[]>> probed(
      IvfIndex index, Probing probing, Linking linking) {
    CellJoin join = CellJoin.of(index, 1, job);
    return index
        .shards()
        .zipPartitions(
            join.routeOwnRows(index.shards(), probing, job.passing()),
            (owned, messages) ->
                linking.of(
                    Iterators.only(owned),
                    scan ->
                        join.batches(IvfIndex.unpacked(messages, join.directory().get()))
                            .forEachRemaining(scan::scan)));
  }

  /** The search of one shard, whose links go to so many partitions. */
  private record Linking(Metric metric, int width, double limit, int partitions)
      implements Serializable {

    /** The addressed links within each of the shard's cells, and those of a further search. */
    Iterator<Map.Entry<Integer, long[]>> of(IndexShard shard, Consumer<LinkScan> further) {
      LinkScan scan = new LinkScan(metric, width, shard, limit);
      scan.scanHomes();
      further.accept(scan);
      IdMessages found = new IdMessages(partitions);
      scan.links(found::addLink);
      return found.finish();
    }
  }
}
