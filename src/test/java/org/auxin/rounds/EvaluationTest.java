package org.auxin.rounds;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Map;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Vectors;
import org.junit.jupiter.api.Test;

class EvaluationTest {
  @Test
  void partitionsPairsAddUpToOneMatrix() {
    Bundle pairs =
        Collectives.add(
            Evaluation.pairs(0, new double[] {0, 49_999, 0}, new double[] {0, 2, 0}),
            Evaluation.pairs(7, new double[] {0}, new double[] {0}));
    Evaluation matrix = Evaluation.confusion(true, 9, pairs);
    assertThat(matrix.rows()).isEqualTo(4);
    assertThat(matrix.series().get("actual")).containsExactly(0, 49_999);
    assertThat(matrix.series().get("predicted")).containsExactly(0, 2);
    assertThat(matrix.series().get("count")).containsExactly(3, 1);
  }

  /** Training counts its precision by other code, and on eight partitions retrieves 20 rows. */
  @Test
  void recallAtAsManyRowsAsNeighboursIsThePrecision() {
    Runner<Shard> runner = Vectors.generated(0, 2000, 24).runner(8);
    Trainer<CodeModel> trainer = Vectors.plan(16, "hashed", "linear", "pca", 0).trainer(runner);
    TrainingLoop.Trained<CodeModel> trained = TrainingLoop.run(trainer, runner);
    Map<String, double[]> curves = trainer.assess(trained.model()).series();
    assertThat(curves.get("neighbours")).containsExactly(20);
    int depth = Arrays.binarySearch(curves.get("retrieved"), 20);
    for (String ranking : new String[] {"hamming", "asymmetric"}) {
      assertThat(curves.get(ranking)).isSorted().endsWith(1);
      assertThat(curves.get(ranking)[depth])
          .isCloseTo(trained.history().summary().get(ranking + "Precision"), within(1e-9));
    }
  }
}
