package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Iterator;
import java.util.Map;
import java.util.function.Consumer;
import org.auxin.search.Cutoff;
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
 * Links the dense vectors that lie within a distance of each other.
 *
 * @param within in the units that users see
 */
record DuplicateSearch(double within, double recall, SearchContext job) {

  /**
   * The links, addressed to so many partitions by {@link IdMessages#addLink}. They are yet to be
   * computed.
   */
  Blocks<Map.Entry<Integer, long[]>> links(Vectors input, int partitions) {
    IvfBuilder base = IvfBuilder.of(input, true, job);
    long rows = base.rows();
    job.metrics().queries = rows;

    Metric metric = input.metric();

    double limit = metric.inner(within);
    // Identical rows share a cell, so copies need no search of all pairs. Under the cosine,
    // rounding can part a row from its multiples, which do.
    boolean exact =
        job.sizes().isExact(recall, rows, rows) && (within > 0 || metric == Metric.COSINE);
    IvfIndex index = exact ? base.forExactJoin(0) : base.forLinks();

    Linking linking = new Linking(metric, input.width(), limit, partitions);
    if (within == 0 && !exact) {
      job.metrics().basis =
          metric == Metric.COSINE ? SearchMetrics.Basis.COPIES : SearchMetrics.Basis.EXACT;
      return index.shards().flatMap(shard -> linking.of(shard, scan -> {}));
    }
    RecallTuner.Point point =
        exact
            ? RecallTuner.Point.EXACT
            : job.phase(
                "tune",
                () ->
                    new Calibration(index, LinkScan.tunedOn(limit), recall, job).ofSelfJoin(null));
    base.volume()
        .expectSearch((double) rows * Math.max(0, point.shards() - 1) * base.volume().rowBytes());
    return point.probing().isAll()
        ? allPairs(index, linking)
        : probed(index, point.probing(), linking);
  }

  private Blocks<Map.Entry<Integer, long[]>> allPairs(IvfIndex index, Linking linking) {
    CellJoin join = CellJoin.of(index, Cutoff.nearest(1), job);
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
    CellJoin join = CellJoin.of(index, Cutoff.nearest(1), job);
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
