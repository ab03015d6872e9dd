package org.auxin.network.secondorder;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.network.Optimizer;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;

/** Limited-memory BFGS or, with an L1 penalty, OWL-QN. Both are Breeze's ({@link QuasiNewton}). */
public final class Lbfgs extends SecondOrder {

  static final int DEFAULT_MEMORY = 10;

  private static final Option<Integer> MEMORY =
      Option.integer("lbfgs.memory", DEFAULT_MEMORY, 1, 1000, "the past steps that shape the next");
  private static final Option<Double> RIDGE = ridge("lbfgs", 3);
  private static final Option<Double> L1 =
      Option.nonNegative(
          "lbfgs.l1",
          0,
          "the L1 penalty on weight matrices, against the loss summed over all rows");

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "lbfgs",
          "quasi-Newton steps on all rows, about one round each; L1 gives sparse weights",
          "",
          List.of(MEMORY, RIDGE, L1),
          Lbfgs::new);

  private final int memory;
  private final double lasso;

  private Lbfgs(Settings settings) {
    super(settings.get(RIDGE));
    memory = settings.get(MEMORY);
    lasso = settings.get(L1);
  }

  @Override
  public boolean takesSparseRows() {
    return true;
  }

  @Override
  DriverOptimizer open(TrainingPlan plan, Bundle state) {
    return QuasiNewton.of(plan, memory, lasso, state);
  }

  @Override
  int defaultEpochs() {
    return DEFAULT_STEPS;
  }

  @Override
  int vectors() {
    return 2 * memory + 12;
  }
}
