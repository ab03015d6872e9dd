package org.auxin.network.newton;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.catalogue.Settings;
import org.auxin.network.Job;
import org.auxin.network.optimizer.Optimizer;
import org.auxin.rounds.Bundle;

/** Limited-memory BFGS or, with an L1 penalty, OWL-QN. Both are Breeze's ({@link QuasiNewton}). */
public final class Lbfgs extends SecondOrder {
  private static final long serialVersionUID = 1L;

  static final int USUAL_MEMORY = 10;

  private static final Option<Integer> MEMORY =
      Option.integer("lbfgs.memory", USUAL_MEMORY, 1, 1000, "the past steps that shape the next");
  private static final Option<Double> RIDGE = ridge("lbfgs", 3);
  private static final Option<Double> L1 =
      Option.number(
          "lbfgs.l1",
          0,
          0,
          Double.MAX_VALUE,
          "the L1 penalty on weight matrices, against the loss summed over all rows");

  public static final Entry<Optimizer> ENTRY =
      new Entry<>(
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
  Search open(Job job, Bundle state) {
    return QuasiNewton.of(job, memory, lasso, state);
  }

  @Override
  int usualEpochs() {
    return USUAL_STEPS;
  }

  @Override
  int vectors() {
    return 2 * memory + 12;
  }
}
