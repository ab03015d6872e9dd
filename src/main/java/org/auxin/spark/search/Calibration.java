package org.auxin.spark.search;

import java.util.OptionalDouble;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.join.TrueNeighbours;
import org.auxin.spark.rdd.Shared;

/** Chooses how far queries probe, by searching a sample of them more widely than the rest. */
final class Calibration {
  private final IvfIndex index;
  private final Router router;
  private final int k;
  private final double recall;
  private final SearchContext job;

  Calibration(IvfIndex index, int k, double recall, SearchContext job) {
    this.index = index;
    this.k = k;
    this.recall = recall;
    this.job = job;
    router = new Router(index.directory());
  }

  /** Tunes on the exact neighbours of some queries. */
  Probing againstAllCells(VectorBlock sample) {
    return choose(tuner(sample, false), k, false, SearchMetrics.Basis.MEASURED);
  }

  /**
   * Tunes a self-join, in which either row of a pair can find it.
   *
   * @param within only pairs up to this distance count
   */
  Probing ofSelfJoin(OptionalDouble within) {
    int size = RecallTuner.sampleSize(recall, within.isPresent() ? 1 : k);
    RecallTuner tuner = tuner(index.sample(job.key("recall"), size), true);
    within.ifPresent(tuner::keepWithin);
    return choose(tuner, within.isPresent() ? 1 : k + 1, true, SearchMetrics.Basis.MEASURED);
  }

  /**
   * Tunes without reading the whole index: the sample probes ever more cells, until the farthest of
   * them add next to nothing.
   *
   * @param isAllQueries whether there are no other queries, so that the wide search is the answer
   */
  Probing againstNearCells(VectorBlock sample, boolean isAllQueries) {
    int all = index.directory().cells();
    int cells = (int) Math.max(8, Math.sqrt(all) * (recall > 0.97 ? 6 : recall > 0.87 ? 3 : 2));
    TrueNeighbours found = null;
    for (int searched = 0; searched < all; searched = cells, cells *= 2) {
      cells = 4 * cells < 3 * all ? cells : all;
      TrueNeighbours more = search(sample, router.ranks(sample, searched, cells), false);
      found = found == null ? more : found.merge(more);
      RecallTuner tuner = new RecallTuner(index.directory(), router, sample, found);
      double unseen = cells == all ? 0 : tuner.extrapolate(cells);
      if (unseen > (1 - recall) / 3) {
        continue;
      }
      if (!isAllQueries) {
        return choose(
            tuner,
            k,
            false,
            cells == all ? SearchMetrics.Basis.MEASURED : SearchMetrics.Basis.ESTIMATED);
      }
      if (cells < all) {
        return adopt(
            new RecallTuner.Point(
                new Probing(0, cells, k), 1 - unseen, (double) cells / all, cells),
            SearchMetrics.Basis.ESTIMATED);
      }
    }
    return Probing.ALL;
  }

  /** The true neighbours of some queries, as far as the probed cells hold them. */
  TrueNeighbours search(VectorBlock sample, Probes probes, boolean selfJoin) {
    Shared<RoutedVectors> asked =
        job.share(new RoutedVectors(RoutedVectors.NO_HOME, sample, probes));
    int[] homes = selfJoin ? router.homes(sample) : new int[0];
    Shared<CellDirectory> directory = index.shared();
    int count = k;
    return index
        .shards()
        .map(shard -> TrueNeighbours.in(shard, directory.get(), asked.get(), homes, count))
        .reduce(TrueNeighbours::merge)
        .orElseThrow();
  }

  private RecallTuner tuner(VectorBlock sample, boolean selfJoin) {
    return new RecallTuner(index.directory(), router, sample, search(sample, Probes.ALL, selfJoin));
  }

  private Probing choose(
      RecallTuner tuner, int minRows, boolean selfJoin, SearchMetrics.Basis basis) {
    RecallTuner.Point point = tuner.tune(recall, minRows);
    // An exact self-join compares each pair once, and so takes half of the base for each row.
    if (point.share() > (selfJoin ? 0.4 : 0.8)) {
      job.note("This recall needs most of the cells, so the exact search is as quick.");
      return Probing.ALL;
    }
    job.metrics().curve = () -> tuner.curve(minRows);
    return adopt(point, basis);
  }

  private Probing adopt(RecallTuner.Point point, SearchMetrics.Basis basis) {
    job.metrics().chosen = point;
    job.metrics().basis = basis;
    job.note(
        "A query probes %.1f cells on average, which hold %.2g%% of the base.",
        point.cells(), 100 * point.share());
    return point.probing();
  }
}
