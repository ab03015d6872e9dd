package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import org.auxin.TestSpark;
import org.auxin.covariance.Genes;
import org.auxin.ml.CovarianceEstimator;
import org.auxin.ml.CovarianceModel;
import org.auxin.ml.Frames;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The optimum in docs/covariance.md, on the first 100 genes with default settings. */
@Tag("acceptance")
class CovarianceAcceptanceTest {
  /** By scikit-learn 1.9.1, as {@code src/bench/run covariance optimum} prints it. */
  private static final double OPTIMUM = 88.9407506;

  @ParameterizedTest
  @ValueSource(strings = {"glasso", "sinco", "sinco2d"})
  void reachesScikitLearnsOptimum(String solver) throws IOException {
    CovarianceModel model =
        new CovarianceEstimator()
            .setPenalty(0.3)
            .setSolver(solver)
            .fit(Frames.of(TestSpark.local(), Genes.logarithms(100), 2));
    assertThat(Json.object(model.metricsJson()).get("objective").getAsDouble())
        .isCloseTo(OPTIMUM, within(1e-4));
  }
}
