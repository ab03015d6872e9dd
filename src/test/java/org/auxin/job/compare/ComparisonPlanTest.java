package org.auxin.job.compare;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.auxin.config.Settings;
import org.junit.jupiter.api.Test;

/** Shared settings go to the methods that have them. */
class ComparisonPlanTest {
  @Test
  void aSharedLearningRateGoesToTheMethodsThatHaveNoneOfTheirOwn() {
    List<MethodSpec> specs =
        ComparisonPlan.of(
            "adam,sgd+sgd.rate=0.1,sgd+learning-rate=0.2,lbfgs",
            Settings.parse("learning-rate=0.01"),
            Settings.DEFAULTS);
    assertThat(specs)
        .extracting(MethodSpec::asArguments)
        .containsExactly(
            "--learning-rate 0.01 --optimizer adam",
            "--optimizer sgd --set sgd.rate=0.1",
            "--learning-rate 0.2 --optimizer sgd",
            "--optimizer lbfgs");
  }
}
