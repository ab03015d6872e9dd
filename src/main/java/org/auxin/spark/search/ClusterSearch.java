package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.auxin.error.UserException;
import org.auxin.report.Numbers;
import org.auxin.rounds.History;
import org.auxin.rounds.Traffic;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.Centroids;
import org.auxin.search.ivf.Clustering;
import org.auxin.search.ivf.Clusters;
import org.auxin.search.ivf.KMeans;
import org.auxin.spark.rdd.Shared;
import org.auxin.table.parse.Wording;

/**
 * k-means for its own sake: a {@link TwoLevelKMeans} start, steps of Lloyd's algorithm on a sample,
 * and a pass that measures all rows.
 *
 * @param steps the most of those steps
 */
public record ClusterSearch(int k, int steps, SearchContext job) {
  private static final int SAMPLE_ROWS = 20_000;
  private static final int STEP_ROWS_PER_CENTRE = 256;

  /** A step seeks a row's centre in so many groups. */
  private static final int STEP_GROUPS = 6;

  /** The steps end when one lowers the error by less than this share. */
  private static final double TOLERANCE = 0.005;

  /** The centres must fit one file, and the driver holds them about so many times. */
  private static final double MAX_BYTES = 2e9;

  private static final int DRIVER_COPIES = 5;

  /**
   * The result.
   *
   * @param error the mean distance of the rows from their centres
   * @param rounds the steps, each with that error on its sample before it
   */
  public record Found(Clusters clusters, double error, List<History.Round> rounds) {}

  /** The rows of each centre, and the sum of their distances. */
  private record Totals(long[] sizes, double distances) implements Serializable {
    Totals plus(Totals other) {
      Arrays.setAll(sizes, centre -> sizes[centre] + other.sizes[centre]);
      return new Totals(sizes, distances + other.distances);
    }
  }

  public Found fit(Vectors input) {
    requireRoom((double) k * Float.BYTES * input.width());
    IvfBuilder base = IvfBuilder.of(input, false, job);
    long rows = base.rows();
    if (rows < k) {
      throw UserException.of(
          "--k is %,d, but there are only %s. Ask for fewer clusters.",
          k, Wording.count(rows, "row"));
    }
    Metric metric = input.metric();
    int flat = KMeans.SPREAD.maxFlat;
    TwoLevelKMeans kMeans =
        new TwoLevelKMeans(
            base.base(), rows, Projection.none(input.width()), metric == Metric.COSINE, 0, job);
    Clustering clustering =
        job.phase(
            "start",
            () ->
                kMeans.start(
                    base.sample(
                        "groups",
                        Math.max(
                            flat,
                            base.affordable(
                                Math.max(SAMPLE_ROWS, TwoLevelKMeans.sampleSize(k, flat))))),
                    k,
                    flat,
                    KMeans.SPREAD));
    clustering = new Clustering(clustering.centroids().seekingIn(STEP_GROUPS), clustering.sizes());
    double sampleRows =
        Math.max(
            (double) STEP_ROWS_PER_CENTRE * k,
            (double) job.sizes().shardBytes() / Float.BYTES / input.width());
    List<History.Round> rounds = new ArrayList<>();
    Centroids centroids;
    try (LloydSteps lloyd = kMeans.steps(clustering, sampleRows)) {
      centroids = refined(clustering, lloyd, metric, rounds);
    }
    Totals totals =
        job.phase(
            "measure", () -> totals(base.base(), new Clusters(metric, centroids, new long[0])));
    explain(totals.sizes);
    return new Found(
        new Clusters(metric, centroids, totals.sizes), totals.distances / (double) rows, rounds);
  }

  /** Takes the steps, and notes each as a round. */
  private Centroids refined(
      Clustering start, LloydSteps lloyd, Metric metric, List<History.Round> rounds) {
    Clustering clustering = start;
    for (double before = Double.POSITIVE_INFINITY; rounds.size() < steps; ) {
      long began = System.nanoTime();
      Clustering old = clustering;
      LloydSteps.Step step = job.phase("step", () -> lloyd.step(old));
      clustering = step.clustering();
      double error = metric.unit() * step.error();
      rounds.add(
          new History.Round(
              rounds.size() + 1,
              (System.nanoTime() - began) / 1e9,
              0,
              Traffic.NONE,
              Map.of("objective", error)));
      job.note("step %d of at most %d: mean distance %.5g", rounds.size(), steps, error);
      if (error >= (1 - TOLERANCE) * before) {
        break;
      }
      before = error;
    }
    return clustering.centroids();
  }

  private Totals totals(Vectors rows, Clusters clusters) {
    Shared<Clusters> shared = job.share(clusters);
    return rows.blocks()
        .perPartition(
            (partition, blocks) -> {
              Function<VectorBlock, Clusters.Assignment> assigner = shared.get().assigner();
              long[] sizes = new long[shared.get().count()];
              double distances = 0;
              while (blocks.hasNext()) {
                VectorBlock block = blocks.next();
                Clusters.Assignment found = assigner.apply(block);
                for (int vector = 0; vector < block.count(); vector++) {
                  int copies = block.idStarts[vector + 1] - block.idStarts[vector];
                  sizes[found.centres()[vector]] += copies;
                  distances += copies * found.distances()[vector];
                }
              }
              return new Totals(sizes, distances);
            })
        .reduce(Totals::plus, 8, 8)
        .orElseThrow();
  }

  private void explain(long[] sizes) {
    long empty = Arrays.stream(sizes).filter(size -> size == 0).count();
    if (sizes.length < k) {
      job.warn(
          "--k is %,d, but a sample of the rows has only %,d different vectors, so there are as many clusters.",
          k, sizes.length);
    }
    if (empty > 0) {
      job.note("No row is nearest to %s.", Wording.count(empty, "centre"));
    }
  }

  private void requireRoom(double bytes) {
    if (bytes > MAX_BYTES) {
      throw UserException.of(
          "So many centres would take %s, and a model holds at most %s. Lower --k, or reduce the features.",
          Numbers.bytes(bytes), Numbers.bytes(MAX_BYTES));
    }
    long results = job.context().conf().getSizeAsBytes("spark.driver.maxResultSize", "1g");
    if (DRIVER_COPIES * bytes > (double) Runtime.getRuntime().maxMemory()
        || (results > 0 && 1.1 * bytes > (double) results)) {
      throw UserException.of(
          "So many centres take %s. Give the driver over %s of memory and a spark.driver.maxResultSize of %s, or lower --k.",
          Numbers.bytes(bytes), Numbers.bytes(DRIVER_COPIES * bytes), Numbers.bytes(2 * bytes));
    }
  }
}
