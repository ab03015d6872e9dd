package org.auxin.network.secondorder;

import java.util.Map;
import java.util.function.UnaryOperator;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.math.DoubleVectors;
import org.auxin.math.RandomStreams;
import org.auxin.network.Optimizer;
import org.auxin.network.TrainingPlan;
import org.auxin.optim.EigCg;
import org.auxin.optim.TrustRegionSubspace;
import org.auxin.rounds.Bundle;

/**
 * A trust-region method whose steps come from {@link EigCg} (Yektamaram, chapter 5). The radius
 * shrinks when a step gains less than a quarter of what the model promised, and grows when a step
 * to the boundary gains over three quarters.
 */
public final class TrustRegion extends CurvatureOptimizer {

  private static final Shared SHARED = Shared.of("trust-region", 5);
  private static final Option<Double> RADIUS =
      Option.number("trust-region.radius", 1, 1e-6, 1000, "the longest first step");
  private static final Option<Integer> EIGENVECTORS =
      Option.integer(
          "trust-region.eigenvectors", 1, 1, 10, "the directions of least curvature to track");
  private static final Option<Double> STALL =
      Option.number(
          "trust-region.stall",
          0.02,
          0,
          1,
          "end a solve when an iteration adds less than this share to its gain");

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "trust-region",
          "EigCG-TR: the best step within a radius, using the direction of least curvature",
          THESIS + 5,
          SHARED.and(RADIUS, EIGENVECTORS, STALL),
          TrustRegion::new);

  private static final double TOLERANCE = 1e-3;

  /** A shorter step would be lost in the rounding of the weights. */
  private static final double MIN_RADIUS = 1e-6;

  private static final double MAX_RADIUS = 1000;

  private final double firstRadius;
  private final int eigenvectors;
  private final double stall;

  private TrustRegion(Settings settings) {
    super(SHARED, settings);
    firstRadius = settings.get(RADIUS);
    eigenvectors = settings.get(EIGENVECTORS);
    stall = settings.get(STALL);
  }

  @Override
  DriverOptimizer open(TrainingPlan plan, Bundle state) {
    return new Region(plan, state);
  }

  @Override
  int vectors() {
    return 28 + 2 * EigCg.capacity(eigenvectors);
  }

  private final class Region implements DriverOptimizer {
    private final CurvatureChoice choice;
    private double radius;
    private double[] lowest;

    Region(TrainingPlan plan, Bundle state) {
      choice = new CurvatureChoice(matrix, state);
      radius = state.has("radius") ? state.number("radius") : firstRadius;
      lowest =
          state.has("lowest")
              ? state.doubles("lowest")
              : RandomStreams.gaussians(
                  plan.network().parameters(), RandomStreams.of(plan.seed(), "lowest"));
    }

    @Override
    public Move step(Objective objective, double[] weights, double progress) {
      Objective.Point start = objective.at(weights);
      if (!(DoubleVectors.length(start.gradient()) > MIN_GRADIENT)) {
        return new Move(weights, start.value(), true);
      }
      UnaryOperator<double[]> curvature = objective.curvature(weights, choice.isHessian());
      EigCg solver = new EigCg(curvature, start.gradient(), radius, lowest, eigenvectors);
      TrustRegionSubspace.Optimum best = solver.solve(products, TOLERANCE, stall);
      lowest = solver.lowest();
      double[] trial = DoubleVectors.plus(weights, 1, best.step().vector());
      double value = objective.value(trial);
      double ratio = (value - start.value()) / best.model();
      if (!(ratio >= 0.25)) {
        double length = Math.min(radius, DoubleVectors.length(best.step().vector()));
        radius = Math.max(MIN_RADIUS, length / 4);
      } else if (ratio > 0.75 && best.multiplier() > 0) {
        radius = Math.min(MAX_RADIUS, 2 * radius);
      }
      Move move =
          value < start.value()
              ? new Move(trial, value, false)
              : new Move(weights, start.value(), radius == MIN_RADIUS);
      choice.observe(start.value(), move.value());
      return move;
    }

    @Override
    public Bundle save() {
      return choice.save().putNumber("radius", radius).put("lowest", lowest);
    }

    @Override
    public Map<String, Double> measures() {
      return choice.measuresWith("radius", radius);
    }
  }
}
