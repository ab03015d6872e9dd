package org.auxin.network.secondorder;

import java.util.Map;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.network.Optimizer;
import org.auxin.network.TrainingPlan;
import org.auxin.optim.ModifiedCg;
import org.auxin.rounds.Bundle;

/**
 * Newton's method with a {@link ModifiedCg} solve and a line search (Yektamaram, algorithm 15). The
 * solve's caution doubles when the line search has to shorten a step, and halves when an unmodified
 * model foretold the gain well. A share of the run can go to L-BFGS with an L1 penalty first
 * (section 4.4.6).
 */
public final class NewtonCg extends CurvatureOptimizer {

  private static final Shared SHARED = Shared.of("newton-cg", 5);
  private static final Option<Boolean> WARM =
      Option.flag("newton-cg.warm-start", true, "start each solve from the last step");
  private static final Option<Double> OPENING =
      Option.number(
          "newton-cg.lbfgs", 0, 0, 0.99, "the share of the steps that L-BFGS takes first");
  private static final Option<Double> L1 =
      Option.nonNegative("newton-cg.l1", 0.1, "the L1 penalty of those steps, as lbfgs.l1");

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "newton-cg",
          "Newton steps by conjugate gradients that go on through negative curvature",
          THESIS + 4,
          SHARED.and(WARM, OPENING, L1),
          NewtonCg::new);

  /** Armijo's share of the slope's promise that a step must keep. */
  private static final double SUFFICIENT = 1e-4;

  private static final int HALVINGS = 10;

  /** A solve stops at this share of the gradient, or at less as the gradient vanishes. */
  private static final double TOLERANCE = 0.1;

  /** With this much caution a step would be lost in the rounding of the weights. */
  private static final double MAX_CAUTION = 1e6;

  private static final double MIN_CAUTION = 1e-3;

  private final boolean warm;
  private final double opening;
  private final double lasso;

  private NewtonCg(Settings settings) {
    super(SHARED, settings);
    warm = settings.get(WARM);
    opening = settings.get(OPENING);
    lasso = settings.get(L1);
  }

  @Override
  DriverOptimizer open(TrainingPlan plan, Bundle state) {
    if (opening == 0) {
      return new Newton(state);
    }
    DriverOptimizer first = QuasiNewton.of(plan, Lbfgs.DEFAULT_MEMORY, lasso, state.part("first"));
    return new Relay(first, opening, new Newton(state.part("second")));
  }

  @Override
  int vectors() {
    return 16 + (opening > 0 ? 2 * Lbfgs.DEFAULT_MEMORY : 0);
  }

  /** One search for a share of the run, and another from the weights that it ends with. */
  private record Relay(DriverOptimizer first, double share, DriverOptimizer second)
      implements DriverOptimizer {
    @Override
    public Move step(Objective objective, double[] weights, double progress) {
      if (progress >= share) {
        return second.step(objective, weights, progress);
      }
      Move move = first.step(objective, weights, progress);
      return new Move(move.weights(), move.value(), false);
    }

    @Override
    public Bundle save() {
      return new Bundle().put("first", first.save()).put("second", second.save());
    }

    @Override
    public Map<String, Double> measures() {
      return second.measures();
    }
  }

  private final class Newton implements DriverOptimizer {
    private final CurvatureChoice choice;
    private double caution;
    private double[] lastStep;

    Newton(Bundle state) {
      choice = new CurvatureChoice(matrix, state);
      caution = state.has("caution") ? state.number("caution") : 1;
      lastStep = state.has("lastStep") ? state.doubles("lastStep") : new double[0];
    }

    @Override
    public Move step(Objective objective, double[] weights, double progress) {
      Objective.Point start = objective.at(weights);
      double length = DoubleVectors.length(start.gradient());
      if (!(length > MIN_GRADIENT)) {
        return new Move(weights, start.value(), true);
      }
      ModifiedCg.Solution solution =
          new ModifiedCg(caution, Math.min(TOLERANCE, Math.sqrt(length)), products)
              .solve(objective.curvature(weights, choice.isHessian()), start.gradient(), lastStep);
      Move move = searchLine(objective, start, solution);
      choice.observe(start.value(), move.value());
      return move;
    }

    private Move searchLine(
        Objective objective, Objective.Point start, ModifiedCg.Solution solution) {
      double slope = Blas.dot(start.gradient(), solution.step());
      double promised = -slope - Blas.dot(solution.step(), solution.image()) / 2;
      for (int i = 0; i <= HALVINGS && slope < 0; i++) {
        double size = Math.scalb(1.0, -i);
        double[] trial = DoubleVectors.plus(start.weights(), size, solution.step());
        double value = objective.value(trial);
        if (value <= start.value() + SUFFICIENT * size * slope) {
          if (i > 0) {
            caution = Math.min(MAX_CAUTION, 2 * caution);
          } else if (start.value() - value > 0.75 * promised && !solution.modified()) {
            caution = Math.max(MIN_CAUTION, caution / 2);
          }
          lastStep = warm ? solution.step() : lastStep;
          return new Move(trial, value, false);
        }
      }
      lastStep = new double[0];
      caution = Math.min(MAX_CAUTION, 4 * caution);
      return new Move(start.weights(), start.value(), caution == MAX_CAUTION);
    }

    @Override
    public Bundle save() {
      return choice.save().putNumber("caution", caution).put("lastStep", lastStep);
    }

    @Override
    public Map<String, Double> measures() {
      return choice.measuresWith("caution", caution);
    }
  }
}
