package org.auxin.network.feedback;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.layer.Buffer;
import org.auxin.network.layer.Slot;
import org.auxin.network.layer.Tape;
import org.auxin.network.layer.Trace;
import org.auxin.network.rule.Learner;
import org.auxin.network.rule.RoutedLearner;

/**
 * {@link SvdAlignment} at work. It multiplies the factors out, and takes W's gradient back to them.
 */
final class FactorLearner implements Learner {
  private final SvdAlignment rule;
  private final List<Factors> factors;
  private final List<Rooms> rooms = new ArrayList<>();
  private final RoutedLearner whole;
  private final float[] composed;
  private final float[] start;

  /** Buffers for one matrix's active components. */
  private record Rooms(
      Matrix left, Matrix right, Matrix leftGradient, Matrix rightGradient, float[] square) {
    Rooms(Factors of) {
      this(
          Factors.room(of.left()),
          Factors.room(of.right()),
          Factors.room(of.left()),
          Factors.room(of.right()),
          new float[of.values().rows() * of.values().rows()]);
    }
  }

  FactorLearner(SvdAlignment rule, Network network, long seed) {
    this.rule = rule;
    factors = Factors.of(network.blocks());
    factors.forEach(of -> rooms.add(new Rooms(of)));
    composed = new float[network.blocks().parameters()];
    start = rule.align() > 0 ? network.initialWeights(seed) : new float[0];
    List<FeedbackMap> maps = DirectFeedback.maps(network, seed);
    List<Buffer> turned =
        network.blocks().layers().stream().map(block -> new Buffer(block.output().size())).toList();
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
      factors.get(i).compose(weights, active[i], rooms.get(i).left, rooms.get(i).right, composed);
    }
    whole.learn(composed, batch, gradient);
    Arrays.fill(gradient, composed.length, gradient.length, 0);
    for (int i = 0; i < active.length; i++) {
      toFactors(factors.get(i), rooms.get(i), active[i], weights, batch, gradient);
    }
  }

  @Override
  public Tape tape() {
    return whole.tape();
  }

  /** f, plus the derivative by z of the weighted {@code 1 + cos(z, f)}. */
  private Matrix withCosine(Matrix f, Matrix z, Buffer room) {
    Matrix error = room.scaled(1, f);
    for (int row = 0; rule.cosine() != 0 && row < f.rows; row++) {
      double lengths = Math.sqrt(f.squaredNorm(row) * z.squaredNorm(row));
      if (lengths > 1e-12) {
        double product = dot(f, z, row);
        Blas.axpy(
            f.columns,
            (float) (rule.cosine() / lengths),
            f.data,
            f.start(row),
            error.data,
            error.start(row));
        Blas.axpy(
            f.columns,
            (float) (-rule.cosine() * product / lengths / z.squaredNorm(row)),
            z.data,
            z.start(row),
            error.data,
            error.start(row));
      }
    }
    return error;
  }

  /**
   * For W's gradient G these are {@code s V G'}, {@code s U G} and the diagonal of {@code U G V'}.
   */
  private void toFactors(
      Factors of, Rooms room, int[] active, float[] weights, Batch batch, float[] gradient) {
    Matrix left = Factors.gather(of.left(), weights, active, room.left);
    Matrix right = Factors.gather(of.right(), weights, active, room.right);
    Matrix leftGradient = room.leftGradient.top(active.length);
    Matrix rightGradient = room.rightGradient.top(active.length);
    Blas.timesTransposed(1, right, of.matrix().in(gradient), 0, leftGradient);
    Blas.times(1, left, of.matrix().in(gradient), 0, rightGradient);
    of.matrix().in(gradient).fill(0);
    for (int i = 0; i < active.length; i++) {
      float value = weights[of.values().offset() + active[i]];
      gradient[of.values().offset() + active[i]] = (float) dot(rightGradient, right, i);
      addRow(value, leftGradient, i, of.left(), active[i], gradient);
      addRow(value, rightGradient, i, of.right(), active[i], gradient);
    }
    // The penalties count once for each row, as gradients are sums over rows.
    float rows = (float) batch.count();
    if (rule.ortho() > 0) {
      addOrthogonality(rows, left, leftGradient, room.square, of.left(), active, gradient);
      addOrthogonality(rows, right, rightGradient, room.square, of.right(), active, gradient);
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
      Matrix room,
      float[] square,
      Slot slot,
      int[] active,
      float[] gradient) {
    Matrix excess = new Matrix(square, 0, active.length, active.length);
    Blas.timesTransposed(1, factor, factor, 0, excess);
    for (int i = 0; i < active.length; i++) {
      excess.set(i, i, excess.get(i, i) - 1);
    }
    Blas.times(1, excess, factor, 0, room);
    for (int i = 0; i < active.length; i++) {
      addRow(4 * rows * rule.ortho(), room, i, slot, active[i], gradient);
    }
  }

  private void addAlignment(
      float weight, Factors of, int[] active, float[] weights, float[] gradient) {
    for (Slot factor : of.slots()) {
      for (int component : active) {
        addRow(weight, factor.in(weights), component, factor, component, gradient);
        addRow(-weight, factor.in(start), component, factor, component, gradient);
      }
    }
  }

  private static void addHoyer(
      float weight, Slot values, int[] active, float[] weights, float[] gradient) {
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

  private static void addRow(
      float scale, Matrix from, int row, Slot to, int component, float[] gradient) {
    Blas.axpy(
        from.columns,
        scale,
        from.data,
        from.start(row),
        gradient,
        to.offset() + component * to.columns());
  }

  private static double dot(Matrix a, Matrix b, int row) {
    double sum = 0;
    for (int i = 0; i < a.columns; i++) {
      sum += (double) a.get(row, i) * b.get(row, i);
    }
    return sum;
  }
}
