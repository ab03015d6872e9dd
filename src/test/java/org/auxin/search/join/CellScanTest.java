package org.auxin.search.join;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellRanking;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.IndexShard;
import org.auxin.search.ivf.KMeans;
import org.auxin.search.ivf.MemoryShard;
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
        new CellDirectory(Metric.L2, crowd.matrix(), CellStatistics.empty(1), new int[] {0, 1});
    VectorBlock sample = VectorBlock.of(1, new float[450], LongStream.range(100, 550).toArray());

    TrueNeighbours found =
        TrueNeighbours.in(
            new MemoryShard(0, new VectorBlock[] {crowd}),
            directory,
            new RoutedVectors(RoutedVectors.NO_HOME, sample, Probes.ALL),
            new int[450],
            10);

    assertThat(found.lists().ids()).endsWith(0, 1, 2, 3, 4, 5, 6, 7, 8, 9);
    assertThat(IntStream.range(0, 4500).mapToDouble(found::reverseCost).toArray()).containsOnly(0);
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
    Probing probing = new Probing(0.3f, 1, 6);
    assertThat(selfJoin(rows, Metric.L2, probing, 5, 30, 5))
        .usingRecursiveComparison()
        .isEqualTo(selfJoin(rows, Metric.L2, probing, 5, 30, 1));
  }

  @Property(tries = 40, seed = "3")
  void aBudgetProbesJustTheCellsThatCostNoMore(@ForAll boolean dot, @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    VectorBlock block = block(rows(Shape.PLAIN, random));
    CellDirectory directory = index(block, dot ? Metric.DOT : Metric.L2, 50, 1, new ArrayList<>());
    CellRanking ranking = new Router(directory).ranking;
    float budget = (float) random.nextDouble(3);
    for (int query = 0; query < 20; query++) {
      ranking.rank(block, query, true);
      int[] expected =
          IntStream.range(0, directory.cells())
              .filter(cell -> ranking.cost(cell, ranking.rankOf(cell)) <= budget)
              .boxed()
              .sorted(Comparator.comparingInt(ranking::rankOf))
              .mapToInt(cell -> cell)
              .toArray();
      assertThat(
              IntStream.range(0, ranking.select(new Probing(budget, 1, 0)))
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

  private static VectorBlock block(float[][] rows) {
    int width = rows[0].length;
    float[] values = new float[rows.length * width];
    for (int row = 0; row < rows.length; row++) {
      System.arraycopy(rows[row], 0, values, row * width, width);
    }
    return VectorBlock.of(width, values, LongStream.range(0, rows.length).toArray());
  }

  private static CellDirectory index(
      VectorBlock block, Metric metric, int cells, int shardCount, List<IndexShard> shards) {
    KMeans.Clustering clustering = KMeans.cluster(block, cells);
    CellStatistics statistics = CellStatistics.empty(clustering.centroids().rows);
    CellDirectory directory =
        new CellDirectory(
            metric,
            clustering.centroids(),
            statistics,
            CellDirectory.shardStarts(clustering.sizes(), shardCount));
    Map<Integer, RoutedVectors> messages = new Router(directory).assign(block);
    for (int shard = 0; shard < directory.shards(); shard++) {
      shards.add(
          MemoryShard.of(directory, shard, Stream.ofNullable(messages.get(shard)).iterator()));
      statistics =
          statistics.plus(CellStatistics.of(shards.get(shard), clustering.centroids(), metric));
    }
    return directory.with(statistics);
  }

  private static Map<Long, double[]> selfJoin(
      float[][] rows, Metric metric, Probing probing, int k, int cells, int shardCount) {
    List<IndexShard> shards = new ArrayList<>();
    CellDirectory directory = index(block(rows), metric, cells, shardCount, shards);
    Router router = new Router(directory);
    Map<Integer, List<RoutedVectors>> inboxes = new TreeMap<>();
    for (IndexShard shard : shards) {
      for (int cell = shard.firstCell(); cell < shard.endCell(); cell++) {
        router
            .route(shard.cell(cell), probing, cell)
            .forEach(
                (to, message) ->
                    inboxes
                        .computeIfAbsent(to, unused -> new ArrayList<>())
                        .add(RoutedVectors.unpack(message.pack())));
      }
    }
    List<NeighbourTable> tables = new ArrayList<>();
    inboxes.forEach(
        (shard, inbox) -> {
          NeighbourScan scan =
              new NeighbourScan(metric, rows[0].length, shards.get(shard), true, k + 1);
          scan.scanHomes();
          NeighbourTable.address(scan.scan(inbox), 1)
              .forEachRemaining(sent -> tables.add(sent.getValue()));
          NeighbourTable.address(scan.cells(), 1)
              .forEachRemaining(sent -> tables.add(sent.getValue()));
        });
    Map<Long, double[]> found = new TreeMap<>();
    for (NeighbourTable table : NeighbourTable.merge(tables.iterator(), k, true)) {
      for (int i = 0; i < table.queries().length; i++) {
        found.put(
            table.queries()[i],
            Arrays.copyOfRange(table.distances(), table.starts()[i], table.starts()[i + 1]));
      }
    }
    return found;
  }
}
