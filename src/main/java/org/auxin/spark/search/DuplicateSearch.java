package org.auxin.spark.search;

import java.util.OptionalDouble;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.search.Metric;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.join.LinkScan;
import org.auxin.spark.rdd.Iterators;

/**
 * Links the rows that lie within a distance of each other, and finds the connected groups.
 *
 * @param within in the units that users see
 */
public record DuplicateSearch(double within, double recall, SearchContext job) {
  /** The recall is tuned on up to so many of each sample row's nearest links. */
  private static final int TUNED_LINKS = 20;

  /** Two multiples of one vector can be this far apart once both are rounded to unit length. */
  private static final double UNIT_ROUNDING = 1e-13;

  /** Pairs of a row's id and the least id of its group, computed and cached. */
  public JavaRDD<long[]> groups(Vectors input) {
    VectorSurvey.Counted counted = VectorSurvey.count(input, true, job);
    Vectors base = counted.vectors();
    long rows = counted.rows();
    job.metrics().queries = rows;
    Metric metric = base.metric();
    int width = base.width();
    double limit = metric == Metric.COSINE ? 2 * within + UNIT_ROUNDING : within;
    boolean exact = job.sizes().isExact(recall, rows, rows);
    CellIndex index =
        CellIndex.build(base, rows, NeighbourSearch.cells(exact, rows, rows, job), 0, job);
    base.release();
    Probing probing =
        exact
            ? Probing.ALL
            : job.phase(
                "tune",
                () ->
                    new Calibration(index, TUNED_LINKS, recall, job)
                        .ofSelfJoin(OptionalDouble.of(limit)));
    int partitions = job.partitionsFor(64.0 * (double) rows);
    JavaPairRDD<Integer, long[]> links =
        JavaPairRDD.fromJavaRDD(
            index
                .shards()
                .zipPartitions(
                    CellJoin.routeOwnRows(index, probing, job),
                    (owned, messages) -> {
                      SearchContext.useOwnCores();
                      LinkScan scan = new LinkScan(metric, width, owned.next().value, limit);
                      scan.scanHomes();
                      CellJoin.batches(Iterators.map(messages, RoutedVectors::unpack), 0)
                          .forEachRemaining(scan::scan);
                      IdMessages found = new IdMessages(partitions);
                      scan.links(found::addLink);
                      return found.finish();
                    }));
    return new ConnectedComponents(partitions, job).of(links, index.ids());
  }
}
