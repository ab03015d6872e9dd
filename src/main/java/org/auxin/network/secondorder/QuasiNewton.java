package org.auxin.network.secondorder;

import breeze.linalg.DenseVector;
import breeze.optimize.DiffFunction;
import breeze.optimize.FirstOrderException;
import breeze.optimize.FirstOrderMinimizer;
import breeze.optimize.LBFGS;
import breeze.optimize.OWLQN;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;
import scala.runtime.AbstractFunction1;

/**
 * Breeze's L-BFGS and OWL-QN, one iteration at a time. Breeze's own loop hides its state in an
 * iterator, so this class keeps the pairs of steps and gradient changes in arrays that a checkpoint
 * can hold, and rebuilds that state for each step. Both gradients of a pair come from the same
 * rows, so the rows may change from step to step.
 */
final class QuasiNewton implements DriverOptimizer {
  /** Armijo's share of the slope's promise that a step must keep. */
  private static final double SUFFICIENT = 1e-4;

  private static final int HALVINGS = 20;

  private final int memory;
  private final double[] penalties;
  private final LBFGS<DenseVector<Object>> breeze;

  /** Oldest first. */
  private final List<Pair> pairs = new ArrayList<>();

  /** The last evaluation, since Breeze's line search asks again for points that it has seen. */
  private Objective.@Nullable Point latest;

  private record Pair(double[] step, double[] gradientChange) {}

  /** With an L1 penalty for each parameter, or with an empty array for none. */
  QuasiNewton(int memory, double[] penalties, Bundle state) {
    this.memory = memory;
    this.penalties = penalties;
    breeze =
        penalties.length == 0
            ? new LBFGS<>(-1, memory, 0, DenseVector.space_Double())
            : new OWLQN<>(-1, memory, new Penalties(penalties), 0, DenseVector.space_Double());
    for (int i = 0; state.has("step" + i); i++) {
      pairs.add(new Pair(state.doubles("step" + i), state.doubles("change" + i)));
    }
    if (state.has("weights")) {
      latest =
          new Objective.Point(
              state.doubles("weights"), state.number("value"), state.doubles("gradient"));
    }
  }

  static QuasiNewton of(TrainingPlan plan, int memory, double lasso, Bundle state) {
    double[] penalties = new double[lasso > 0 ? plan.network().parameters() : 0];
    for (ParameterSpec spec : plan.network().parameterSpecs()) {
      if (lasso > 0 && spec.kind() == ParameterSpec.Kind.WEIGHT) {
        Arrays.fill(penalties, spec.offset(), spec.end(), lasso / (double) plan.rows());
      }
    }
    return new QuasiNewton(memory, penalties, state);
  }

  @Override
  public Move step(Objective objective, double[] weights, double progress) {
    if (!objective.isFixed()) {
      latest = null;
    }
    Objective.Point start = evaluate(objective, weights);
    DiffFunction<DenseVector<Object>> function = function(objective, start);
    var state = state(function, start);
    if (!(DoubleVectors.length(values(state.adjustedGradient())) > 0)) {
      return new Move(weights, state.adjustedValue(), true);
    }
    Objective.Point end = start;
    try {
      end = evaluate(objective, search(function, state));
    } catch (FirstOrderException noProgress) {
      latest = start;
    }
    double value = (Double) adjusted(end)._1();
    if (!(value < state.adjustedValue())) {
      // The next step tries the plain gradient, unless this one did.
      boolean exhausted = pairs.isEmpty();
      pairs.clear();
      return new Move(weights, state.adjustedValue(), exhausted);
    }
    remember(start, end);
    return new Move(end.weights(), value, false);
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle();
    for (int i = 0; i < pairs.size(); i++) {
      state.put("step" + i, pairs.get(i).step).put("change" + i, pairs.get(i).gradientChange);
    }
    if (latest != null) {
      state.put("weights", latest.weights()).put("gradient", latest.gradient());
      state.putNumber("value", latest.value());
    }
    return state;
  }

  @Override
  public Map<String, Double> measures() {
    return Map.of();
  }

  private FirstOrderMinimizer.State<
          DenseVector<Object>, Object, LBFGS.ApproximateInverseHessian<DenseVector<Object>>>
      state(DiffFunction<DenseVector<Object>> function, Objective.Point point) {
    var history = breeze.initialHistory(function, vector(point.weights()));
    for (Pair pair : pairs) {
      history = history.updated(vector(pair.step), vector(pair.gradientChange));
    }
    Tuple2<Object, DenseVector<Object>> adjusted = adjusted(point);
    double value = (Double) adjusted._1();
    // At iteration 0, which is without a history, Breeze scales its first trial to unit length.
    return new FirstOrderMinimizer.State<>(
        vector(point.weights()),
        point.value(),
        vector(point.gradient()),
        value,
        adjusted._2(),
        pairs.size(),
        value,
        history,
        breeze.convergenceCheck().initialInfo(),
        false,
        scala.Option.empty());
  }

  private double[] search(
      DiffFunction<DenseVector<Object>> function,
      FirstOrderMinimizer.State<
              DenseVector<Object>, Object, LBFGS.ApproximateInverseHessian<DenseVector<Object>>>
          state)
      throws FirstOrderException {
    DenseVector<Object> direction = direction(state);
    if (!(Blas.dot(values(direction), values(state.adjustedGradient())) < 0)) {
      return values(state.x());
    }
    if (penalties.length == 0) {
      double size = breeze.determineStepSize(state, function, direction);
      return values(breeze.takeStep(state, direction, size));
    }
    // Plain backtracking within the orthant: Breeze's search for OWL-QN takes twice the supersteps.
    double size = pairs.isEmpty() ? 1 / DoubleVectors.length(values(direction)) : 1;
    for (int i = 0; i < HALVINGS; i++) {
      DenseVector<Object> trial = breeze.takeStep(state, direction, Math.scalb(size, -i));
      double[] step = DoubleVectors.plus(values(trial), -1, values(state.x()));
      double enough = SUFFICIENT * Blas.dot(step, values(state.adjustedGradient()));
      double value = (Double) breeze.adjust(trial, trial, function.valueAt(trial))._1();
      if (value < state.adjustedValue() + Math.min(0, enough)) {
        return values(trial);
      }
    }
    return values(state.x());
  }

  /**
   * OWL-QN drops every part of the direction that disagrees with the gradient, which on a network
   * leaves little of the curvature's advice. Only weights at the L1 penalty's kink need that.
   */
  private DenseVector<Object> direction(
      FirstOrderMinimizer.State<
              DenseVector<Object>, Object, LBFGS.ApproximateInverseHessian<DenseVector<Object>>>
          state) {
    double[] weights = values(state.x());
    double[] gradient = values(state.adjustedGradient());
    double[] direction = values(state.history().$times(state.adjustedGradient()));
    for (int i = 0; i < penalties.length; i++) {
      if (penalties[i] > 0 && weights[i] == 0 && direction[i] * gradient[i] >= 0) {
        direction[i] = 0;
      }
    }
    return vector(direction);
  }

  /** The value and the gradient with the L1 penalty's part. */
  private Tuple2<Object, DenseVector<Object>> adjusted(Objective.Point point) {
    return breeze.adjust(vector(point.weights()), vector(point.gradient()), point.value());
  }

  /** A pair that shows no positive curvature would make the next direction climb. */
  private void remember(Objective.Point start, Objective.Point end) {
    double[] step = DoubleVectors.plus(end.weights(), -1, start.weights());
    double[] change = DoubleVectors.plus(end.gradient(), -1, start.gradient());
    if (Blas.dot(step, change) > 1e-8 * DoubleVectors.length(step) * DoubleVectors.length(change)) {
      pairs.add(new Pair(step, change));
      if (pairs.size() > memory) {
        pairs.remove(0);
      }
    }
  }

  private Objective.Point evaluate(Objective objective, double[] weights) {
    if (latest == null || !Arrays.equals(latest.weights(), weights)) {
      latest = objective.at(weights);
    }
    return latest;
  }

  private static DenseVector<Object> vector(double[] values) {
    return new DenseVector<>(values);
  }

  private static double[] values(DenseVector<Object> vector) {
    return (double[]) vector.data();
  }

  /** An objective as Breeze sees it. */
  private DiffFunction<DenseVector<Object>> function(Objective objective, Objective.Point start) {
    return DiffFunctions.of(
        at -> {
          double[] weights = values(at);
          Objective.Point point =
              Arrays.equals(weights, start.weights()) ? start : evaluate(objective, weights);
          return new Tuple2<>(point.value(), vector(point.gradient()));
        });
  }

  private static final class Penalties extends AbstractFunction1<Object, Object> {
    private final double[] penalties;

    Penalties(double[] penalties) {
      this.penalties = penalties;
    }

    @Override
    public Object apply(Object index) {
      return penalties[(Integer) index];
    }
  }
}
