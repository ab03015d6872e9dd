package org.auxin.network.rule.feedback;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Matrices;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.rule.RoutedLearner;

/**
 * Computes the updates of {@link SvdAlignment} on one partition. It multiplies the factors out, and
 * takes W's gradient back to them.
 */
final class FactorLearner implements Learner {
  private final SvdAlignment rule;
  private final List<SvdFactors> factors;
  private final List<Buffers> buffers = new ArrayList<>();
  private final RoutedLearner whole;
  private final float[] composed;
  private final float[] start;

  /** Buffers for one matrix's active components. */
  private record Buffers(
      Matrix left, Matrix right, Matrix leftGradient, Matrix rightGradient, float[] square) {
    Buffers(SvdFactors of) {
      this(
          SvdFactors.scratch(of.left()),
          SvdFactors.scratch(of.right()),
          SvdFactors.scratch(of.left()),
          SvdFactors.scratch(of.right()),
          new float[of.values().rows() * of.values().rows()]);
    }
  }

  FactorLearner(SvdAlignment rule, Network network, long seed) {
    this.rule = rule;
    factors = SvdFactors.of(network.blocks());
    factors.forEach(of -> buffers.add(new Buffers(of)));
    composed = new float[network.blocks().parameters()];
    start = rule.align() > 0 ? network.initialWeights(seed) : new float[0];
    List<FeedbackMap> maps = DirectFeedback.maps(network, seed);
    List<RowBuffer> turned =
        network.blocks().layers().stream()
            .map(block -> new RowBuffer(block.output().size()))
            .toList();
    whole =
        new RoutedLearner(network) {
          @Override
          protected void route(float[] weights, Batch batch, Matrix error, float[] gradient) {
            if (rule.backprop()) {
              tape().gradient(weights, error, gradient);
              return;
            }
            for (int i = 0; i < maps.size(); i++) {
              Trace block = tape().traces().get(i);
              block.gradient(
                  weights,
                  withCosine(maps.get(i).apply(error), block.output(), turned.get(i)),
                  gradient);
            }
            tape().traces().get(maps.size()).gradient(weights, error, gradient);
          }
        };
  }

  @Override
  public void learn(float[] weights, Batch batch, float[] gradient) {
    System.arraycopy(weights, 0, composed, 0, composed.length);
    int[][] active = new int[factors.size()][];
    for (int i = 0; i < active.length; i++) {
      active[i] = rule.active(factors, i, weights, batch.progress());
      factors
          .get(i)
          .compose(weights, active[i], buffers.get(i).left, buffers.get(i).right, composed);
    }
    whole.learn(composed, batch, gradient);
    Arrays.fill(gradient, composed.length, gradient.length, 0);
    for (int i = 0; i < active.length; i++) {
      toFactors(factors.get(i), buffers.get(i), active[i], weights, batch, gradient);
    }
  }

  @Override
  public Tape tape() {
    return whole.tape();
  }

  /** f, plus the derivative by z of the weighted {@code 1 + cos(z, f)}. */
  private Matrix withCosine(Matrix f, Matrix z, RowBuffer scratch) {
    Matrix error = scratch.scaled(1, f);
    for (int row = 0; rule.cosine() != 0 && row < f.rows; row++) {
      double lengths = Math.sqrt(f.squaredNorm(row) * z.squaredNorm(row));
      if (lengths > 1e-12) {
        double product = dot(f, z, row);
        Matrices.addRow(rule.cosine() / lengths, f, row, error, row);
        Matrices.addRow(
            -rule.cosine() * product / lengths / z.squaredNorm(row), z, row, error, row);
      }
    }
    return error;
  }

  /**
   * For W's gradient G these are {@code s V G'}, {@code s U G} and the diagonal of {@code U G V'}.
   */
  private void toFactors(
      SvdFactors of,
      Buffers scratch,
      int[] active,
      float[] weights,
      Batch batch,
      float[] gradient) {
    Matrix left = SvdFactors.gather(of.left(), weights, active, scratch.left);
    Matrix right = SvdFactors.gather(of.right(), weights, active, scratch.right);
    Matrix leftGradient = scratch.leftGradient.top(active.length);
    Matrix rightGradient = scratch.rightGradient.top(active.length);
    Blas.timesTransposed(1, right, of.matrix().in(gradient), 0, leftGradient);
    Blas.times(1, left, of.matrix().in(gradient), 0, rightGradient);
    of.matrix().in(gradient).fill(0);
    for (int i = 0; i < active.length; i++) {
      float value = weights[of.values().offset() + active[i]];
      gradient[of.values().offset() + active[i]] = (float) dot(rightGradient, right, i);
      Matrices.addRow(value, leftGradient, i, of.left().in(gradient), active[i]);
      Matrices.addRow(value, rightGradient, i, of.right().in(gradient), active[i]);
    }
    // The penalties count once for each row, as gradients are sums over rows.
    float rows = (float) batch.count();
    if (rule.ortho() > 0) {
      addOrthogonality(rows, left, leftGradient, scratch.square, of.left(), active, gradient);
      addOrthogonality(rows, right, rightGradient, scratch.square, of.right(), active, gradient);
    }
    if (rule.align() > 0) {
      addAlignment(2 * rows * rule.align(), of, active, weights, gradient);
    }
    if ((int) (100 * batch.progress()) % 10 == 9) {
      addHoyer(rows * rule.hoyer(), of.values(), active, weights, gradient);
    }
  }

  private void addOrthogonality(
      float rows,
      Matrix factor,
      Matrix scratch,
      float[] square,
      ParameterSpec spec,
      int[] active,
      float[] gradient) {
    Matrix excess = new Matrix(square, 0, active.length, active.length);
    Blas.timesTransposed(1, factor, factor, 0, excess);
    for (int i = 0; i < active.length; i++) {
      excess.set(i, i, excess.get(i, i) - 1);
    }
    Blas.times(1, excess, factor, 0, scratch);
    for (int i = 0; i < active.length; i++) {
      Matrices.addRow(4 * rows * rule.ortho(), scratch, i, spec.in(gradient), active[i]);
    }
  }

  private void addAlignment(
      float weight, SvdFactors of, int[] active, float[] weights, float[] gradient) {
    for (ParameterSpec factor : of.parameterSpecs()) {
      for (int component : active) {
        Matrices.addRow(weight, factor.in(weights), component, factor.in(gradient), component);
        Matrices.addRow(-weight, factor.in(start), component, factor.in(gradient), component);
      }
    }
  }

  private static void addHoyer(
      float weight, ParameterSpec values, int[] active, float[] weights, float[] gradient) {
    double sum =
        Arrays.stream(active).mapToDouble(j -> Math.abs(weights[values.offset() + j])).sum();
    double squares =
        Arrays.stream(active).mapToDouble(j -> Math.pow(weights[values.offset() + j], 2)).sum();
    for (int j : active) {
      float value = weights[values.offset() + j];
      gradient[values.offset() + j] +=
          (float) (weight * (Math.signum(value) - sum * value / squares) / Math.sqrt(squares));
    }
  }

  private static double dot(Matrix a, Matrix b, int row) {
    double sum = 0;
    for (int i = 0; i < a.columns; i++) {
      sum += (double) a.get(row, i) * b.get(row, i);
    }
    return sum;
  }
}
