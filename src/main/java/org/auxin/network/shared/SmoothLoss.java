package org.auxin.network.shared;

import org.auxin.layer.Loss;
import org.auxin.layer.PlainLoss;
import org.auxin.math.Softmax;

/**
 * The losses of {@link Sdca}, for one row. Its duals move against the residual {@code gradient +
 * duals}, and that moves its scores by {@code stiffness} times as much. The exact step leaves no
 * residual, which maximises the row's dual, so nothing has to be tuned. For the squared loss it is
 * {@code 1 / (1 + stiffness)} of the residual.
 */
enum SmoothLoss {
  SQUARED {
    @Override
    double value(double[] scores, double target) {
      double sum = 0;
      for (int j = 0; j < scores.length; j++) {
        sum += square(scores[j] - wanted(scores, j, target)) / 2;
      }
      return sum;
    }

    @Override
    void gradient(double[] scores, double target, double[] out) {
      for (int j = 0; j < scores.length; j++) {
        out[j] = scores[j] - wanted(scores, j, target);
      }
    }

    @Override
    double gap(double[] scores, double[] duals, double target) {
      double sum = 0;
      for (int j = 0; j < scores.length; j++) {
        sum += square(scores[j] - wanted(scores, j, target) + duals[j]) / 2;
      }
      return sum;
    }

    @Override
    void step(double[] scores, double[] duals, double target, double stiffness, Buffers out) {
      for (int j = 0; j < scores.length; j++) {
        out.change[j] = -(scores[j] - wanted(scores, j, target) + duals[j]) / (1 + stiffness);
      }
    }
  },

  /** Half the squared hinge of each class against the rest. */
  HINGE {
    @Override
    double value(double[] scores, double target) {
      double sum = 0;
      for (int j = 0; j < scores.length; j++) {
        sum += square(Math.max(0, 1 - sign(j, target) * scores[j])) / 2;
      }
      return sum;
    }

    @Override
    void gradient(double[] scores, double target, double[] out) {
      for (int j = 0; j < scores.length; j++) {
        out[j] = -sign(j, target) * Math.max(0, 1 - sign(j, target) * scores[j]);
      }
    }

    @Override
    double gap(double[] scores, double[] duals, double target) {
      double sum = value(scores, target);
      for (int j = 0; j < scores.length; j++) {
        sum += duals[j] * (duals[j] / 2 - sign(j, target) + scores[j]);
      }
      return sum;
    }

    /** A score that the step leaves beyond the margin has no gradient, so its dual becomes 0. */
    @Override
    void step(double[] scores, double[] duals, double target, double stiffness, Buffers out) {
      for (int j = 0; j < scores.length; j++) {
        double sign = sign(j, target);
        double within = -(scores[j] - sign + duals[j]) / (1 + stiffness);
        out.change[j] = sign * (duals[j] + within) > 0 ? within : -duals[j];
      }
    }
  },

  SOFTMAX {
    @Override
    double value(double[] scores, double target) {
      return logSumExp(scores) - scores[(int) target];
    }

    @Override
    void gradient(double[] scores, double target, double[] out) {
      Softmax.into(scores, out);
      out[(int) target] -= 1;
    }

    /** The divergence of the probabilities from those that the duals stand for. */
    @Override
    double gap(double[] scores, double[] duals, double target) {
      double total = logSumExp(scores);
      double sum = 0;
      for (int j = 0; j < scores.length; j++) {
        double implied = wanted(scores, j, target) - duals[j];
        sum += implied > 0 ? implied * (Math.log(implied) - scores[j] + total) : 0;
      }
      return sum;
    }

    /**
     * The new scores z minimise {@code logSumExp(z) + |z - centre|^2 / (2 stiffness)}. Newton's
     * method finds them, and its matrix is a diagonal less a product of two vectors.
     */
    @Override
    void step(double[] scores, double[] duals, double target, double stiffness, Buffers out) {
      double[] centre = out.centre;
      double[] point = out.point;
      double[] shares = out.shares;
      for (int j = 0; j < scores.length; j++) {
        centre[j] = scores[j] + stiffness * (wanted(scores, j, target) - duals[j]);
        point[j] = scores[j];
      }
      double value = proximal(point, centre, stiffness, shares);
      for (int i = 0; i < MAX_NEWTON_STEPS; i++) {
        double longest = newtonStep(point, centre, stiffness, shares, out.change);
        for (double size = 1, taken = 0; ; size /= 2) {
          for (int j = 0; j < point.length; j++) {
            point[j] += (size - taken) * out.change[j];
          }
          taken = size;
          double next = proximal(point, centre, stiffness, shares);
          if (next <= value || size * longest < SAFE_MOVE) {
            value = next;
            break;
          }
        }
        if (longest < SAFE_MOVE) {
          break;
        }
      }
      for (int j = 0; j < scores.length; j++) {
        out.change[j] = wanted(scores, j, target) - shares[j] - duals[j];
      }
    }
  };

  private static final int MAX_NEWTON_STEPS = 50;

  /** A Newton step that moves no score further than this all but reaches the minimum. */
  private static final double SAFE_MOVE = 0.02;

  /** The change of a row's duals, and room to work it out. */
  record Buffers(double[] change, double[] centre, double[] point, double[] shares) {
    Buffers(int outputs) {
      this(new double[outputs], new double[outputs], new double[outputs], new double[outputs]);
    }
  }

  static SmoothLoss of(Loss loss) {
    return valueOf(((PlainLoss) loss).name());
  }

  abstract double value(double[] scores, double target);

  /** Writes the gradient of {@link #value} in the scores. */
  abstract void gradient(double[] scores, double target, double[] out);

  /** The row's share of the duality gap, which is 0 when its residual is. */
  abstract double gap(double[] scores, double[] duals, double target);

  /** Writes the exact step's change of the duals. */
  abstract void step(double[] scores, double[] duals, double target, double stiffness, Buffers out);

  private static double wanted(double[] scores, int output, double target) {
    return scores.length == 1 ? target : output == (int) target ? 1 : 0;
  }

  private static double sign(int output, double target) {
    return output == (int) target ? 1 : -1;
  }

  private static double square(double value) {
    return value * value;
  }

  /** The value to minimise at a point. It leaves the point's softmax in {@code shares}. */
  private static double proximal(
      double[] point, double[] centre, double stiffness, double[] shares) {
    Softmax.into(point, shares);
    int top = Softmax.argmax(point);
    double value = point[top] - Math.log(shares[top]);
    for (int j = 0; j < point.length; j++) {
      value += square(point[j] - centre[j]) / (2 * stiffness);
    }
    return value;
  }

  /** Writes Newton's step, and returns its largest move. */
  private static double newtonStep(
      double[] point, double[] centre, double stiffness, double[] shares, double[] step) {
    double along = 0;
    double rest = 0;
    for (int j = 0; j < point.length; j++) {
      double diagonal = 1 + stiffness * shares[j];
      step[j] = (centre[j] - point[j] - stiffness * shares[j]) / diagonal;
      along += shares[j] * step[j];
      rest += shares[j] / diagonal;
    }
    double longest = 0;
    for (int j = 0; j < point.length; j++) {
      step[j] += stiffness * shares[j] / (1 + stiffness * shares[j]) * along / rest;
      longest = Math.max(longest, Math.abs(step[j]));
    }
    return longest;
  }

  private static double logSumExp(double[] scores) {
    double top = scores[Softmax.argmax(scores)];
    double sum = 0;
    for (double score : scores) {
      sum += Math.exp(score - top);
    }
    return top + Math.log(sum);
  }
}
