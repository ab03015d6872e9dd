package org.auxin.spark.search;

import java.util.List;
import org.apache.spark.broadcast.Broadcast;
import org.auxin.math.Matrix;
import org.auxin.search.Metric;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.KMeans;
import org.auxin.spark.rdd.JavaSerialized;

/**
 * Makes the cells of a stored index. It serves many searches, so it pays for more and better cells
 * than a single join does: a query then reads about 40% fewer rows.
 */
final class IndexCells {
  private static final int LLOYD_STEPS = 3;
  private static final int SAMPLE_ROWS_PER_CELL = 128;

  private IndexCells() {}

  /**
   * Clusters on the driver, and then improves the centroids on the executors.
   *
   * @param coded whether rows are stored as offsets from their centroids, which must then be means
   */
  static CellIndex build(Vectors base, long rows, boolean coded, SearchContext job) {
    boolean spherical = base.metric() == Metric.COSINE && !coded;
    boolean refined = rows >= job.sizes().minRefinedRows();
    double bytes = 4.0 * base.width() * (double) rows;
    double cells = (refined ? 4 : 2) * Math.sqrt((double) rows);
    KMeans.Clustering clustering = CellIndex.cluster(base, rows, bytes, cells, spherical, job);
    double share =
        Math.min(1, (double) SAMPLE_ROWS_PER_CELL * clustering.sizes().length / (double) rows);
    for (int step = 0; refined && step < LLOYD_STEPS; step++) {
      KMeans.Clustering before = clustering;
      clustering =
          job.phase("cluster", () -> step(base, share, before, bytes * share, spherical, job));
    }
    return CellIndex.fill(base, clustering, bytes, job);
  }

  /** A cell's rows meet in one task, so its mean does not depend on how the input is split. */
  private static KMeans.Clustering step(
      Vectors base,
      double share,
      KMeans.Clustering clustering,
      double bytes,
      boolean spherical,
      SearchContext job) {
    try (SearchContext step = job.child()) {
      Matrix centroids = clustering.centroids().copy();
      CellDirectory planned = CellIndex.plan(base.metric(), clustering, bytes, step);
      Broadcast<JavaSerialized<CellDirectory>> shared = step.share(planned);
      List<JavaSerialized<Matrix>> means =
          CellIndex.gather(base.blocks(job.key("cells"), share), shared, step)
              .map(
                  shard ->
                      new JavaSerialized<>(
                          KMeans.means(shard.value, shared.value().value.centroids())))
              .collect();
      for (int shard = 0; shard < means.size(); shard++) {
        Matrix some = means.get(shard).value;
        centroids.slice(planned.shardStarts()[shard], some.rows).copyFrom(some);
      }
      KMeans.Clustering moved = new KMeans.Clustering(centroids, clustering.sizes());
      return spherical ? moved.onUnitSphere() : moved;
    }
  }
}
