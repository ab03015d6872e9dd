package org.auxin.search.join;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.auxin.search.BruteForce.block;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.IntList;
import org.auxin.math.Matrix;
import org.auxin.search.BruteForce;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellRanking;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.Centroids;
import org.auxin.search.ivf.Clustering;
import org.auxin.search.ivf.Dispatch;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.KMeans;
import org.auxin.search.ivf.MemoryShard;
import org.auxin.search.ivf.NearCells;
import org.auxin.search.ivf.Probes;
import org.auxin.search.ivf.Probing;
import org.auxin.search.ivf.RoutedVectors;
import org.auxin.search.ivf.Router;
import org.junit.jupiter.api.Test;

/** The cell join without Spark, against every pair in double precision. */
class CellScanTest {
  enum Shape {
    PLAIN,
    FAR_FROM_ORIGIN,
    OUTLIERS,
    COPIES,
    TIGHT_CLUSTER,
    TINY,
    GRID
  }

  @Test
  void tuningOnACrowdOfCopiesDoesNotCopyItsIds() {
    int rows = 1_000_000;
    VectorBlock crowd =
        new VectorBlock(
            1, new float[] {1}, LongStream.range(0, rows).toArray(), new int[] {0, rows});
    CellDirectory directory =
        new CellDirectory(
            Metric.L2,
            Projection.none(1),
            Centroids.flat(crowd.matrix()),
            CellStatistics.empty(1),
            new int[] {0, 1});
    VectorBlock sample = VectorBlock.of(1, new float[450], LongStream.range(100, 550).toArray());

    IndexShard shard = new MemoryShard(0, new VectorBlock[] {crowd});
    TrueNeighbours found =
        TrueNeighbours.in(
            shard, Metric.L2, RoutedVectors.of(sample, Probes.ALL), true, Cutoff.nearest(10));

    assertThat(found.lists().ids()).endsWith(0, 1, 2, 3, 4, 5, 6, 7, 8, 9);
    assertThat(ProbeCosts.reverse(directory, shard, found, new int[450]).costs().budgets())
        .hasSize(4500)
        .containsOnly(0);
  }

  @Property(tries = 60, seed = "1")
  void theExactSelfJoinIsExactHoweverTheRowsLie(
      @ForAll Shape shape, @ForAll boolean dot, @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Metric metric = dot ? Metric.DOT : Metric.L2;
    float[][] rows = rows(shape, random);
    int k = 1 + random.nextInt(20);
    Map<Long, double[]> found =
        selfJoin(rows, metric, Probing.ALL, k, 1 + random.nextInt(12), 1 + random.nextInt(4));
    assertThat(found).hasSize(rows.length);
    for (int row = 0; row < rows.length; row += 7) {
      double[] expected =
          BruteForce.nearest(metric, rows[row], rows, k, row).stream()
              .mapToDouble(BruteForce.Hit::distance)
              .toArray();
      double scale = Arrays.stream(expected).map(Math::abs).max().orElse(0);
      assertThat(found.get((long) row)).containsExactly(expected, within(1e-6 * scale));
    }
  }

  @Property(tries = 20, seed = "2")
  void anApproximateJoinDoesNotDependOnTheShards(@ForAll Shape shape, @ForAll long seed) {
    float[][] rows = rows(shape, new SplittableRandom(seed));
    Probing probing = new Probing(0.3f, 2, 1, 6, 0);
    assertThat(selfJoin(rows, Metric.L2, probing, 5, 30, 5))
        .usingRecursiveComparison()
        .isEqualTo(selfJoin(rows, Metric.L2, probing, 5, 30, 1));
  }

  @Property(tries = 40, seed = "3")
  void aBudgetProbesJustTheCellsThatCostNoMore(@ForAll boolean dot, @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    VectorBlock block = block(rows(Shape.PLAIN, random));
    CellDirectory directory = index(block, dot ? Metric.DOT : Metric.L2, 50, 1, new ArrayList<>());
    CellRanking ranking = new CellRanking(directory);
    float budget = (float) random.nextDouble(3);
    for (int query = 0; query < 20; query++) {
      ranking.rank(block, query, Probing.ALL_GROUPS, true);
      int[] expected =
          IntStream.range(0, directory.cells())
              .filter(cell -> ranking.cost(cell, ranking.rankOf(cell)) <= budget)
              .boxed()
              .sorted(Comparator.comparingInt(ranking::rankOf))
              .mapToInt(cell -> cell)
              .toArray();
      assertThat(
              IntStream.range(0, ranking.select(new Probing(budget, Probing.ALL_GROUPS, 1, 0, 0)))
                  .map(ranking::cell)
                  .toArray())
          .isEqualTo(expected);
    }
  }

  @Test
  void neitherCopiesNorATightClusterFillOneCell() {
    for (Shape shape : List.of(Shape.COPIES, Shape.TIGHT_CLUSTER)) {
      VectorBlock block =
          block(shaped(shape, BruteForce.rows(0, 9000, 24), new SplittableRandom(1)));
      long[] sizes = index(block, Metric.L2, 100, 1, new ArrayList<>()).statistics().vectors();
      assertThat(Arrays.stream(sizes).max().orElseThrow()).as(shape.name()).isLessThan(400);
    }
  }

  @Property(tries = 30, seed = "4")
  void aHomeIsTheNearestCentroidInWhateverBlockItsRowCame(@ForAll Shape shape, @ForAll long seed) {
    VectorBlock block = block(rows(shape, new SplittableRandom(seed)));
    Centroids centroids = index(block, Metric.L2, 60, 1, new ArrayList<>()).centroids();
    int[] homes = new NearCells(centroids).homes(block);
    assertThat(new NearCells(centroids).homes(block.slice(17, block.count())))
        .isEqualTo(Arrays.copyOfRange(homes, 17, homes.length));

    int[] nearest = new NearCells(centroids.seekingIn(Probing.ALL_GROUPS)).homes(block);
    for (int row = 0; shape != Shape.TINY && row < block.count(); row += 5) {
      float[] vector = block.matrix().slice(row, 1).copy().data;
      double[] distances =
          IntStream.range(0, centroids.count())
              .mapToDouble(
                  cell ->
                      BruteForce.distance(
                          Metric.L2, vector, centroids.cells.slice(cell, 1).copy().data))
              .toArray();
      assertThat(distances[nearest[row]])
          .isLessThanOrEqualTo(1.05 * Arrays.stream(distances).min().orElseThrow());
    }
  }

  @Test
  void aQueryWhoseGroupsHoldTooFewRowsOpensAll() {
    VectorBlock block = block(BruteForce.rows(0, 900, 8));
    CellDirectory directory = index(block, Metric.L2, 60, 1, new ArrayList<>());
    Probes probes =
        new Router(directory)
            .probes(block.slice(0, 20), new Probing(0, 1, 1, 700, 0), RoutedVectors.NO_HOME);
    for (int query = 0; query < 20; query++) {
      assertThat(
              Arrays.stream(probes.slice(query, query + 1).cells())
                  .mapToLong(cell -> directory.statistics().rows()[cell])
                  .sum())
          .isBetween(700L, 770L);
    }
  }

  @Test
  void aCellsCostHasTheSameBitsInWhateverBlockItsQueryCame() {
    VectorBlock block = block(BruteForce.rows(0, 900, 40));
    Matrix cells = block.matrix().top(80).copy();
    Centroids centroids =
        new Centroids(cells, IntStream.range(0, 80).map(cell -> cell / 40).toArray(), false);
    CellRanking ranking =
        new CellRanking(
            new Clustering(centroids, new long[80]).plan(Metric.L2, Projection.none(40), 1));
    Set<List<Float>> costs = new HashSet<>();
    for (int before = 0; before < 50; before++) {
      VectorBlock some = block.slice(500 - before, 600);
      ranking.rank(some, 0, Probing.ALL_GROUPS, true);
      ranking.rank(some, before, Probing.ALL_GROUPS, true);
      costs.add(IntStream.range(0, 80).mapToObj(cell -> ranking.cost(cell, 1)).toList());
    }
    assertThat(costs).hasSize(1);
  }

  private static float[][] rows(Shape shape, SplittableRandom random) {
    return shaped(
        shape,
        BruteForce.rows(random.nextInt(1000), 30 + random.nextInt(900), 1 + random.nextInt(40)),
        random);
  }

  private static float[][] shaped(Shape shape, float[][] rows, SplittableRandom random) {
    for (int row = 1; row < rows.length; row++) {
      for (int i = 0; i < rows[row].length; i++) {
        float value = rows[row][i];
        rows[row][i] =
            switch (shape) {
              case PLAIN -> value;
              case FAR_FROM_ORIGIN -> value + 1e5f;
              case OUTLIERS -> row % 97 == 1 ? value * 1e6f : value;
              case COPIES -> row % 3 == 0 ? rows[0][i] : value;
              case TIGHT_CLUSTER ->
                  row % 3 == 0 ? rows[0][i] + 1e-4f * (float) random.nextGaussian() : value;
              case TINY -> value * 1e-24f;
              case GRID -> Math.round(value);
            };
      }
    }
    return rows;
  }

  /** An index whose cells are in groups of about six. */
  private static CellDirectory index(
      VectorBlock block, Metric metric, int cells, int shardCount, List<IndexShard> shards) {
    VectorBlock distinct = VectorSelection.distinct(block);
    int[] groupOf =
        new NearCells(KMeans.BALANCED.cluster(distinct, cells / 6 + 1).centroids()).homes(distinct);
    List<VectorBlock> groups =
        Arrays.stream(IntList.distinct(groupOf))
            .mapToObj(
                group ->
                    distinct.select(
                        IntStream.range(0, groupOf.length)
                            .filter(row -> groupOf[row] == group)
                            .toArray()))
            .toList();
    int[] shares = KMeans.apportion(groups.stream().mapToLong(VectorBlock::count).toArray(), cells);
    CellDirectory directory =
        Clustering.ofGroups(
                IntStream.range(0, shares.length)
                    .mapToObj(group -> KMeans.BALANCED.cluster(groups.get(group), shares[group]))
                    .toList(),
                false)
            .ordered()
            .plan(metric, Projection.none(block.width), shardCount);
    Map<Integer, List<RoutedVectors>> inboxes = new TreeMap<>();
    deliver(new Router(directory).assign(block), directory, inboxes);
    for (int shard = 0; shard < directory.shards(); shard++) {
      shards.add(
          MemoryShard.of(directory, shard, inboxes.getOrDefault(shard, List.of()).iterator()));
    }
    return directory.with(
        CellStatistics.concatenate(
            shards.stream().map(shard -> CellStatistics.of(shard, directory)).toList()));
  }

  private static void deliver(
      Iterator<Map.Entry<Integer, byte[]>> messages,
      CellDirectory directory,
      Map<Integer, List<RoutedVectors>> inboxes) {
    messages.forEachRemaining(
        sent ->
            inboxes
                .computeIfAbsent(sent.getKey(), unused -> new ArrayList<>())
                .add(RoutedVectors.unpack(sent.getValue(), directory)));
  }

  private static Map<Long, double[]> selfJoin(
      float[][] rows, Metric metric, Probing probing, int k, int cells, int shardCount) {
    List<IndexShard> shards = new ArrayList<>();
    CellDirectory directory = index(block(rows), metric, cells, shardCount, shards);
    Router router = new Router(directory);
    Map<Integer, List<RoutedVectors>> inboxes = new TreeMap<>();
    for (IndexShard shard : shards) {
      for (int cell = shard.firstCell(); cell < shard.endCell(); cell++) {
        VectorBlock own = shard.cell(cell);
        Probes probes = router.probes(own, probing, cell);
        inboxes
            .computeIfAbsent(directory.owners()[cell], unused -> new ArrayList<>())
            .add(RoutedVectors.ofOwn(cell, probes.within(shard.firstCell(), shard.endCell())));
        if (probing.isAll()) {
          for (int later = directory.owners()[cell] + 1; later < shards.size(); later++) {
            inboxes
                .computeIfAbsent(later, unused -> new ArrayList<>())
                .add(RoutedVectors.of(own, Probes.ALL));
          }
        } else {
          deliver(
              Dispatch.toCells(directory)
                  .messages(own, probes.outside(shard.firstCell(), shard.endCell())),
              directory,
              inboxes);
        }
      }
    }
    List<NeighbourTable> tables = new ArrayList<>();
    inboxes.forEach(
        (shard, inbox) -> {
          NeighbourScan scan =
              new NeighbourScan(
                  metric, rows[0].length, shards.get(shard), true, Cutoff.nearest(k + 1));
          scan.scanHomes();
          NeighbourTable.address(scan.scan(inbox), id -> 0)
              .forEachRemaining(sent -> tables.add(sent.getValue()));
          NeighbourTable.address(scan.cells(), id -> 0)
              .forEachRemaining(sent -> tables.add(sent.getValue()));
        });
    Map<Long, double[]> found = new TreeMap<>();
    for (NeighbourTable table : NeighbourTable.merge(tables.iterator(), Cutoff.nearest(k), true)) {
      for (int i = 0; i < table.queries().length; i++) {
        found.put(
            table.queries()[i],
            Arrays.copyOfRange(table.distances(), table.starts()[i], table.starts()[i + 1]));
      }
    }
    return found;
  }
}
