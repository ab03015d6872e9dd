package org.auxin.search.join;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.auxin.math.IntList;
import org.auxin.math.UnionFind;
import org.auxin.search.Attributes;
import org.auxin.search.Cutoff;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.SearchRows;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSample;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.Clustering;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.KMeans;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.jspecify.annotations.Nullable;

/**
 * The search of dense vectors in one task. It compares every pair of a small group, and builds and
 * tunes cells for a large one.
 *
 * @param key fixes the samples
 * @param fewPairs up to so many pairs are all compared
 */
public record LocalCellSearch(
    Metric metric, long key, double fewPairs, int rowsPerCell, String baseName, String queriesName)
    implements InTaskSearch {
  /** So few pairs take less time than a tile takes to allocate. */
  private static final int FEW_FOR_A_TILE = 2048;

  private static final int EXACT_CELL_ROWS = 512;
  private static final int SAMPLE_ROWS_PER_CELL = 16;

  /** Tuning searches exactly for no more than one in so many queries, beyond the least sample. */
  private static final int QUERIES_PER_SAMPLED = 16;

  /** The cells of a base, and the way to probe them. An exact search has no router. */
  private record Plan(IndexShard cells, @Nullable Router router, RecallTuner.Point point) {
    <S> List<CellScan.Tracked<S>> run(CellScan<S> scan, @Nullable VectorBlock queries) {
      if (queries != null) {
        return scan.scan(
            List.of(RoutedVectors.of(queries, probes(queries, RoutedVectors.NO_HOME))));
      }
      scan.scanHomes();
      scan.scan(
          IntStream.range(0, cells.endCell())
              .mapToObj(cell -> RoutedVectors.ofOwn(cell, probes(cells.cell(cell), cell)))
              .toList());
      return scan.cells();
    }

    OptionalDouble recall() {
      return router == null ? OptionalDouble.empty() : OptionalDouble.of(point.recall());
    }

    private Probes probes(VectorBlock vectors, int home) {
      return router == null ? Probes.ALL : router.probes(vectors, point.probing(), home);
    }
  }

  @Override
  public Found neighbours(
      SearchRows base, @Nullable SearchRows queries, Cutoff wanted, double recall) {
    boolean selfJoin = queries == null;
    Cutoff cutoff = wanted.among(base.count());
    Cutoff listed = cutoff.withSelf(selfJoin);
    VectorBlock rows = distinct(base, baseName);
    VectorBlock asked = queries == null ? null : distinct(queries, queriesName);
    VectorBlock all = asked == null ? rows : asked;
    List<CellScan.Tracked<NeighbourLists>> found = new ArrayList<>();
    OptionalDouble reached = OptionalDouble.empty();
    if ((long) rows.count() * all.count() <= FEW_FOR_A_TILE) {
      found.add(pairByPair(rows, all, listed));
    } else {
      Plan plan = plan(rows, asked, cutoff, recall);
      found.addAll(
          plan.run(new NeighbourScan(metric, rows.width, plan.cells, selfJoin, listed), asked));
      if (plan.router != null && !cutoff.hasRadius()) {
        found.addAll(completed(found, plan.cells, listed, cutoff.k(), selfJoin));
      }
      reached = plan.recall();
    }
    List<NeighbourTable> tables = new ArrayList<>();
    NeighbourTable.address(found, id -> 0).forEachRemaining(sent -> tables.add(sent.getValue()));
    return new Found(NeighbourTable.merge(tables.iterator(), cutoff, selfJoin), reached);
  }

  @Override
  public OptionalDouble link(SearchRows base, double within, double recall, UnionFind.Links links) {
    VectorBlock rows = distinct(new SearchRows(base.block(), null), baseName);
    if ((long) rows.count() * rows.count() <= FEW_FOR_A_TILE) {
      for (int vector = 0; vector < rows.count(); vector++) {
        LinkScan.linkCopies(rows, vector, links);
        for (int other = 0; other < vector; other++) {
          if (Distances.between(metric, rows, vector, rows, other) <= within) {
            links.add(rows.firstId(vector), rows.firstId(other));
          }
        }
      }
      return OptionalDouble.empty();
    }
    Plan plan = plan(rows, null, LinkScan.tunedOn(within), recall);
    LinkScan scan = new LinkScan(metric, rows.width, plan.cells, within);
    plan.run(scan, null);
    scan.links(links);
    return plan.recall();
  }

  private VectorBlock distinct(SearchRows rows, String side) {
    VectorBlock vectors =
        VectorSelection.distinct(new SearchRows(rows.block(), null).vectors(metric, side));
    Attributes attributes = rows.attributes();
    return attributes == null
        ? vectors
        : vectors.under(
            attributes.select(
                Arrays.stream(vectors.ids)
                    .mapToInt(id -> Arrays.binarySearch(rows.ids(), id))
                    .toArray()));
  }

  private CellScan.Tracked<NeighbourLists> pairByPair(
      VectorBlock rows, VectorBlock queries, Cutoff cutoff) {
    NeighbourLists lists = new NeighbourLists(queries.count(), cutoff);
    for (int query = 0; query < queries.count(); query++) {
      for (int vector = 0; vector < rows.count(); vector++) {
        if (Attributes.differ(queries.attributes, query, rows.attributes, vector)) {
          lists.offer(
              queries,
              query,
              Distances.between(metric, queries, query, rows, vector),
              rows,
              vector);
        }
      }
    }
    return new CellScan.Tracked<>(queries, lists);
  }

  /** The exact lists of the queries whose probes held fewer rows that qualify than they want. */
  private List<CellScan.Tracked<NeighbourLists>> completed(
      List<CellScan.Tracked<NeighbourLists>> found,
      IndexShard cells,
      Cutoff listed,
      int k,
      boolean selfJoin) {
    List<RoutedVectors> again = new ArrayList<>();
    for (CellScan.Tracked<NeighbourLists> block : found) {
      VectorBlock vectors = block.vectors();
      int[] lacking =
          IntStream.range(0, vectors.count())
              .filter(
                  query ->
                      block.found().size(query)
                          < k + (selfJoin && findsItself(vectors, query) ? 1 : 0))
              .toArray();
      if (lacking.length > 0) {
        again.add(RoutedVectors.of(vectors.select(lacking), Probes.ALL));
      }
    }
    return again.isEmpty()
        ? List.of()
        : new NeighbourScan(metric, found.get(0).vectors().width, cells, false, listed).scan(again);
  }

  private static boolean findsItself(VectorBlock rows, int vector) {
    return Attributes.differ(rows.attributes, vector, rows.attributes, vector);
  }

  private Plan plan(VectorBlock rows, @Nullable VectorBlock queries, Cutoff cutoff, double recall) {
    int asked = queries == null ? rows.count() : queries.count();
    if (recall == 1
        || (double) rows.count() * asked <= fewPairs
        || Math.min(rows.count(), asked) < 2 * RecallSample.MIN_QUERIES) {
      return new Plan(
          new MemoryShard(
              0,
              IntStream.iterate(0, from -> from < rows.count(), from -> from + EXACT_CELL_ROWS)
                  .mapToObj(
                      from -> rows.slice(from, Math.min(rows.count(), from + EXACT_CELL_ROWS)))
                  .toArray(VectorBlock[]::new)),
          null,
          RecallTuner.Point.EXACT);
    }
    int count = Math.max(1, Math.min(rows.count() / rowsPerCell, asked / 4));
    Clustering clustering =
        KMeans.BALANCED.cluster(sample(rows, key, SAMPLE_ROWS_PER_CELL * count), count);
    CellDirectory planned =
        Clustering.ofGroups(List.of(clustering), metric == Metric.COSINE)
            .plan(metric, Projection.none(rows.width), 1);
    IndexShard cells = filled(planned, rows);
    CellDirectory directory = planned.with(CellStatistics.of(cells, planned));
    Router router = new Router(directory);
    VectorBlock sample =
        sample(
            queries == null ? rows : queries,
            key + 1,
            Math.min(
                RecallSample.size(recall, cutoff),
                Math.max(RecallSample.MIN_QUERIES, asked / QUERIES_PER_SAMPLED)));
    TrueNeighbours truth =
        TrueNeighbours.in(
            cells,
            metric,
            RoutedVectors.of(sample, Probes.ALL),
            queries == null,
            cutoff.forTuning());
    Evidence evidence = Evidence.of(directory, sample, truth);
    if (queries == null) {
      evidence =
          evidence.withReverse(
              ProbeCosts.of(
                  List.of(ProbeCosts.reverse(directory, cells, truth, router.homes(sample))),
                  truth.lists().ids().length));
    }
    RecallTuner.Point point =
        new RecallTuner(directory, evidence, cutoff.within(), sample.attributes)
            .tune(recall, cutoff.leastRows(queries == null));
    return point.isNoQuickerThanExact(queries == null)
        ? new Plan(cells, null, RecallTuner.Point.EXACT)
        : new Plan(cells, router, point);
  }

  private static IndexShard filled(CellDirectory directory, VectorBlock rows) {
    IntList[] members = new IntList[directory.cells()];
    Arrays.setAll(members, cell -> new IntList());
    int[] homes = new Router(directory).homes(rows);
    for (int vector = 0; vector < homes.length; vector++) {
      members[homes[vector]].add(vector);
    }
    return new MemoryShard(
        0,
        Arrays.stream(members).map(own -> rows.select(own.toArray())).toArray(VectorBlock[]::new));
  }

  private static VectorBlock sample(VectorBlock rows, long key, int size) {
    return rows.select(
        VectorSample.lowest(
            key, IntStream.range(0, rows.count()).mapToLong(rows::firstId).toArray(), size));
  }
}
