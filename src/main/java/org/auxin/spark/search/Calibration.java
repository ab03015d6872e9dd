package org.auxin.spark.search;

import java.util.Locale;
import java.util.Objects;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.ByteCodes;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.auxin.search.join.Evidence;
import org.auxin.search.join.FirstPassChoice;
import org.auxin.search.join.NeighbourTable;
import org.auxin.search.join.ProbeCosts;
import org.auxin.search.join.RecallSample;
import org.auxin.search.join.RecallTuner;
import org.auxin.search.join.SearchMetrics;
import org.auxin.search.join.TrueNeighbours;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Shared;
import org.jspecify.annotations.Nullable;

/**
 * Chooses how far queries probe, and their shortlist, by searching a sample of them more widely
 * than the rest.
 */
record Calibration(IvfIndex index, Cutoff cutoff, double recall, SearchContext job) {
  int k() {
    return cutoff.k();
  }

  /** Tunes on the exact neighbours of some queries. */
  RecallTuner.Point againstAllCells(VectorBlock sample) {
    return choose(
        new RecallTuner(
            index.directory(),
            evidence(sample, search(sample, Probes.ALL, false), Probes.ALL),
            cutoff.within(),
            sample.attributes),
        false,
        SearchMetrics.Basis.MEASURED);
  }

  /** Tunes a self-join, in which either row of a pair can find it. */
  RecallTuner.Point ofSelfJoin(@Nullable AttributeTable attributes) {
    VectorBlock rows = index.sample(job.key("recall"), RecallSample.size(recall, cutoff));
    VectorBlock sample = attributes == null ? rows : rows.under(attributes.of(rows.ids));
    TrueNeighbours truth = search(sample, Probes.ALL, true);
    Evidence evidence = evidence(sample, truth, Probes.ALL).withReverse(reverse(sample, truth));
    return choose(
        new RecallTuner(index.directory(), evidence, cutoff.within(), sample.attributes),
        true,
        SearchMetrics.Basis.MEASURED);
  }

  /**
   * Tunes without reading the whole index: the sample probes ever more cells, until the farthest of
   * them add next to nothing.
   *
   * @param isAllQueries whether there are no other queries, so that the wide search is the answer
   */
  RecallTuner.Point againstNearCells(VectorBlock sample, boolean isAllQueries) {
    CellDirectory directory = index.directory();
    Router router = new Router(directory);
    int all = directory.cells();
    int cells = (int) Math.max(8, Math.sqrt(all) * (recall > 0.97 ? 6 : recall > 0.87 ? 3 : 2));
    TrueNeighbours found = null;
    for (int searched = 0; searched < all; searched = cells, cells *= 2) {
      cells = 4 * cells < 3 * all ? cells : all;
      TrueNeighbours more = search(sample, router.ranks(sample, searched, cells), false);
      found = found == null ? more : found.merge(more);
      Evidence evidence = Evidence.of(directory, sample, found);
      double unseen = cells == all ? 0 : RecallTuner.unseen(evidence, cells, index.rows());
      if (unseen > (1 - recall) / 3) {
        continue;
      }
      if (!isAllQueries) {
        Evidence ranked =
            index.firstPass() == null
                ? evidence
                : evidence(sample, found, router.ranks(sample, 0, cells));
        return choose(
            new RecallTuner(directory, ranked).allowingFor(unseen),
            false,
            cells == all ? SearchMetrics.Basis.MEASURED : SearchMetrics.Basis.ESTIMATED);
      }
      if (cells < all) {
        return adopt(
            new RecallTuner.Point(
                new Probing(0, Probing.ALL_GROUPS, cells, k(), 0),
                1 - unseen,
                (double) cells / all,
                cells,
                Math.min(cells, directory.shards())),
            SearchMetrics.Basis.ESTIMATED);
      }
    }
    return RecallTuner.Point.EXACT;
  }

  /** The true neighbours of some queries, as far as the probed cells hold them. */
  TrueNeighbours search(VectorBlock sample, Probes probes, boolean areOwn) {
    return search(index.shards(), RoutedVectors.of(sample, probes), areOwn, cutoff.forTuning());
  }

  /**
   * The costs of the true neighbours, and their ranks in the first pass over some cells if there is
   * one.
   */
  Evidence evidence(VectorBlock sample, TrueNeighbours truth, Probes probes) {
    CellDirectory directory = index.directory();
    Evidence evidence = Evidence.of(directory, sample, truth);
    Blocks<IndexShard> coded = index.firstPass();
    if (coded == null) {
      return evidence;
    }
    ByteCodes codes = new Router(directory).encode(sample, 0);
    RoutedVectors asked =
        new RoutedVectors(
            RoutedVectors.NO_HOME,
            codes.decode(directory.centroids().cells),
            probes,
            bounds(truth.lists(), codes));
    return evidence.withShortRanks(
        truth.ranksAmong(
            search(coded, asked, false, Cutoff.nearest(FirstPassChoice.longestShortlist(k())))));
  }

  /** Records a setting as the search's own, and tells the user of it. */
  RecallTuner.Point adopt(RecallTuner.Point point, SearchMetrics.Basis basis) {
    job.metrics().chosen = point;
    job.metrics().basis = basis;
    job.note(
        "A query probes %.1f cells on average, which hold %.2g%% of the base.",
        point.cells(), 100 * point.share());
    Projection projection = index.directory().projection();
    if (point.probing().shortlist() > 0) {
      String pass =
          String.format(
              Locale.ROOT,
              "%s, with %d finalists for each query",
              projection.shortWidth() < projection.wholeWidth()
                  ? projection.shortWidth() + " principal components"
                  : "codes",
              point.probing().shortlist());
      job.metrics().facts.put("first pass", pass);
      job.note("The first pass is on %s.", pass);
    }
    return point;
  }

  /**
   * The distances in the first pass beyond which the queries have no true neighbours, which spare
   * each shard a full list. A projection lengthens no distance, and a code is off by at most half a
   * step in each value. A neighbour that has larger steps may still lie beyond, and then counts as
   * missed.
   */
  private float[] bounds(NeighbourTable truth, ByteCodes codes) {
    Projection projection = index.directory().projection();
    boolean known =
        index.directory().metric() != Metric.DOT
            && projection.shortWidth() < projection.wholeWidth();
    float[] bounds = new float[known ? truth.queries().length : 0];
    for (int query = 0; query < bounds.length; query++) {
      double farthest =
          truth.size(query) == 0 ? 0 : truth.distances()[truth.starts()[query + 1] - 1];
      double reach =
          Math.sqrt(farthest) + 2 * codes.steps()[query] * Math.sqrt(projection.shortWidth());
      bounds[query] = (float) (reach * reach);
    }
    return bounds;
  }

  private TrueNeighbours search(
      Blocks<IndexShard> shards, RoutedVectors queries, boolean areOwn, Cutoff kept) {
    Shared<RoutedVectors> asked = job.share(queries);
    Metric metric = index.directory().metric();
    return shards
        .map(shard -> TrueNeighbours.in(shard, metric, asked.get(), areOwn, kept))
        .reduce(TrueNeighbours::merge)
        .orElseThrow();
  }

  private ProbeCosts reverse(VectorBlock sample, TrueNeighbours truth) {
    int[] homes = new Router(index.directory()).homes(sample);
    Shared<CellDirectory> directory = index.shared();
    Shared<TrueNeighbours> shared = job.share(truth);
    return ProbeCosts.of(
        Objects.requireNonNullElse(index.firstPass(), index.shards())
            .map(shard -> ProbeCosts.reverse(directory.get(), shard, shared.get(), homes))
            .collect(),
        truth.lists().ids().length);
  }

  private RecallTuner.Point choose(RecallTuner tuner, boolean selfJoin, SearchMetrics.Basis basis) {
    int minRows = cutoff.leastRows(selfJoin);
    RecallTuner.Point point = tuner.tune(recall, minRows);
    if (point.isNoQuickerThanExact(selfJoin)) {
      job.note("This recall needs most of the cells, so the exact search is as quick.");
      return RecallTuner.Point.EXACT;
    }
    if (index.firstPass() != null && point.probing().shortlist() == 0) {
      job.note("A first pass would miss too many neighbours, so whole vectors are compared.");
    }
    job.metrics().curve = () -> tuner.curve(minRows);
    return adopt(point, basis);
  }
}
