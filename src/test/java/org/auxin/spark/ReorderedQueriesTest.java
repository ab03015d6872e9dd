package org.auxin.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.DeterministicLevel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.auxin.TestSpark;
import org.auxin.ml.Frames;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.search.BruteForce;
import org.auxin.spark.rdd.Blocks;
import org.junit.jupiter.api.Test;

/** Rows from a shuffle can come in another order when Spark computes them again. */
class ReorderedQueriesTest {
  private static final float[][] ROWS = BruteForce.rows(0, 900, 8);

  @Test
  void aSearchBatchesQueriesTheSameInAnyOrder() {
    Dataset<Row> base = Frames.of(TestSpark.local(), ROWS, 2);
    HashModel model = new HashEstimator().setBits(8).setRounds(0).fit(base);
    Dataset<Row> shuffled = base.repartition(2, functions.col("id"));
    // A result's order follows the batches, and those are what two attempts must agree on.
    assertThat(
            model
                .search(base, shuffled.sortWithinPartitions(functions.desc("id")), 2)
                .collectAsList())
        .hasSize(2 * ROWS.length)
        .isEqualTo(model.search(base, shuffled.sortWithinPartitions("id"), 2).collectAsList());
  }

  @Test
  void positionsAfterAShuffleAreMarkedAsUnrepeatable() {
    JavaRDD<Integer> plain = TestSpark.context().parallelize(List.of(1, 2, 3), 2);
    assertThat(Blocks.of(plain).orderSensitive().values().rdd().outputDeterministicLevel())
        .isSameAs(DeterministicLevel.DETERMINATE());
    assertThat(
            Blocks.of(plain.distinct()).orderSensitive().values().rdd().outputDeterministicLevel())
        .isSameAs(DeterministicLevel.INDETERMINATE());
  }
}
