package org.auxin.job.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.TestSpark;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rows.RowBlocks;
import org.junit.jupiter.api.Test;

class ShardingTest {
  @Test
  void byLabelGivesEachPartitionItsOwnClasses() {
    RowBlocks.RowPartitioner ten = Sharding.byLabel(10);
    assertThat(IntStream.range(0, 10).map(label -> ten.partition(label * 7L, label, 5)))
        .containsExactly(0, 0, 1, 1, 2, 2, 3, 3, 4, 4);
    RowBlocks.RowPartitioner two = Sharding.byLabel(2);
    assertThat(IntStream.range(0, 30).map(id -> two.partition(id, 0, 5))).containsOnly(0, 1);
    assertThat(IntStream.range(0, 30).map(id -> two.partition(id, 1, 5))).containsOnly(2, 3, 4);
  }

  @Test
  void asReadKeepsTheInputsPartsOrElseCutsEqualRuns() {
    JavaRDD<RowBlock> pieces =
        TestSpark.context()
            .parallelize(List.of(new long[] {0}, new long[] {1, 2, 3, 4, 5}), 2)
            .map(
                ids ->
                    new RowBlock(ids, Rows.of(new Matrix(ids.length, 1)), new double[ids.length]));
    TrainingConfig config = ToyProblems.config("shards=as-read");
    RowBlocks.RowPartitioner kept = Sharding.partitioner(config, pieces, 2, 2);
    assertThat(IntStream.range(0, 6).map(id -> kept.partition(id, 0, 2)))
        .containsExactly(0, 1, 1, 1, 1, 1);
    RowBlocks.RowPartitioner cut = Sharding.partitioner(config, pieces, 2, 3);
    assertThat(IntStream.range(0, 6).map(id -> cut.partition(id, 0, 3)))
        .containsExactly(0, 0, 1, 1, 2, 2);
  }

  @Test
  void dirichletSharesHaveTheVarianceOfTheirConcentration() {
    for (double concentration : new double[] {0.1, 5}) {
      RowBlocks.RowPartitioner partitioner = Sharding.dirichlet(1000, 4, concentration, 1);
      double[] shares =
          IntStream.range(0, 1000)
              .mapToDouble(
                  label ->
                      IntStream.range(0, 500)
                              .filter(
                                  row -> partitioner.partition(500L * label + row, label, 4) == 3)
                              .count()
                          / 500.0)
              .toArray();
      assertThat(Arrays.stream(shares).average().orElseThrow()).isCloseTo(0.25, within(0.04));
      assertThat(
              Arrays.stream(shares).map(share -> Math.pow(share - 0.25, 2)).average().orElseThrow())
          .isCloseTo(0.25 * 0.75 / (4 * concentration + 1), withinPercentage(20));
    }
  }
}
