package org.auxin.network.optimizer;

import java.util.ArrayList;
import java.util.List;
import org.auxin.config.Option;
import org.auxin.layer.Matrices;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RidgeFloor;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TransformState;
import org.auxin.optim.ConjugateGradients;
import org.auxin.rounds.Bundle;

/**
 * The step of both preconditioners: replace a linear layer's gradient G by the V that solves {@code
 * (A'A + lambda I) V = G}, where A holds the layer's inputs ({@link InputGram}). Layers without
 * statistics keep their gradient.
 */
final class Whitening implements TransformState {
  /** Conjugate gradients stop at this squared residual, for a gradient of unit length. */
  private static final double TOLERANCE = 1e-14;

  private final ParameterSlice slice;
  private final Rules rules;
  private final List<Solver> solvers = new ArrayList<>();

  /**
   * The settings of the solve.
   *
   * @param ridge the fixed part of lambda
   * @param damping the rest, as a multiple of a row's mean squared input
   * @param iterations of conjugate gradients; 0 solves exactly
   * @param summed whether G is the sum over the rows, rather than their mean
   * @param rescaled whether V is then scaled to the mean gradient's length
   */
  record Rules(double ridge, double damping, int iterations, boolean summed, boolean rescaled) {}

  Whitening(ParameterSlice slice, Rules rules) {
    this.slice = slice;
    this.rules = rules;
    slice.parameterSpecs().stream()
        .filter(spec -> spec.kind() == ParameterSpec.Kind.WEIGHT)
        .forEach(spec -> solvers.add(new Solver(spec)));
  }

  static Option<Double> damping(String method, double value) {
    return Option.nonNegative(
        method + ".damping",
        value,
        "more ridge, in mean squared lengths of a layer's input; 0 as in the paper");
  }

  static Option<Boolean> rescale(String method) {
    return Option.flag(
        method + ".rescale",
        true,
        "keep each layer's gradient's length, so that the usual learning rates suit; false as in the paper");
  }

  static Bundle statistics(List<Trace> traces, int batch) {
    Bundle statistics = new Bundle();
    traces.forEach(trace -> statistics.put(name(trace.at()), InputGram.part(trace, batch)));
    return statistics;
  }

  @Override
  public void update(float[] direction, Step step) {
    for (Solver solver : solvers) {
      ParameterSpec spec = solver.spec;
      Bundle sum = step.statistics().part(name(spec.offset()));
      if (!sum.isEmpty()) {
        int from = spec.offset() - slice.from();
        solver.apply(
            new Matrix(direction, from, spec.rows() + 1, spec.columns()), sum, step.rows());
      }
    }
  }

  private static String name(int offset) {
    return "inputs" + offset;
  }

  private static void scale(double factor, Matrix matrix) {
    Blas.scale(matrix.size(), (float) factor, matrix.data, matrix.offset);
  }

  /** One layer's buffers. */
  private final class Solver {
    private final ParameterSpec spec;
    private final InputGram gram;
    private final RowBuffer scratch;

    Solver(ParameterSpec spec) {
      this.spec = spec;
      gram = new InputGram(spec.rows() + 1, spec.columns());
      scratch = new RowBuffer(spec.columns());
    }

    void apply(Matrix gradient, Bundle sum, long rows) {
      gram.load(sum);
      double length = Math.sqrt(Matrices.dot(gradient, gradient));
      double trace = gram.trace();
      if (!(length > 0 && Double.isFinite(length + trace))) {
        // Nothing to solve, or a divergence, which the trainer reports.
        return;
      }
      double ridge =
          RidgeFloor.FLOAT_SUMS.raise(rules.ridge + rules.damping * trace / (double) rows, trace);
      // At unit length the squares of a small gradient do not underflow.
      scale(1 / length, gradient);
      if (rules.iterations == 0) {
        gram.solve(gradient, ridge);
      } else {
        iterate(gradient, ridge);
      }
      double solved = Math.sqrt(Matrices.dot(gradient, gradient));
      double factor = rules.rescaled && solved > 0 ? 1 / solved : rules.summed ? (double) rows : 1;
      scale(length * factor, gradient);
    }

    private void iterate(Matrix solution, double ridge) {
      int order = solution.rows;
      Matrix all = scratch.rows(3 * order);
      Matrix residual = all.slice(0, order);
      residual.copyFrom(solution);
      ConjugateGradients.solve(
          new GramSystem(gram, ridge, all.slice(2 * order, order)),
          residual,
          solution,
          all.slice(order, order),
          rules.iterations,
          TOLERANCE);
    }
  }

  /** {@code A'A + ridge I}, in float arithmetic and with one buffer for all products. */
  private record GramSystem(InputGram gram, double ridge, Matrix image)
      implements ConjugateGradients.LinearSystem {
    @Override
    public Matrix times(Matrix x) {
      gram.times(x, ridge, image);
      return image;
    }

    @Override
    public double dot(Matrix first, Matrix second) {
      return Matrices.dot(first, second);
    }

    @Override
    public void add(Matrix to, double scale, Matrix more) {
      Matrices.add(scale, more, to);
    }

    @Override
    public Matrix nextDirection(Matrix preconditioned, double scale, Matrix direction) {
      scale(scale, direction);
      add(direction, 1, preconditioned);
      return direction;
    }
  }
}
