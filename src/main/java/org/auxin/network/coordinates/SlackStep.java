package org.auxin.network.coordinates;

import java.util.Arrays;
import org.auxin.layer.Activation;
import org.auxin.layer.Matrices;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;

/**
 * The updates of ADMM that belong to rows: X, Y, Z and the multipliers (Zhang and Kleijn, table
 * II). All are held as moves away from the forward pass. When X has moved by D its multiplier is
 * {@code rho D}, so the layer's penalty term asks its inputs and weights for the change {@code 2
 * D}.
 *
 * <p>For a hidden layer under one with weights W, penalty rho' and move D', the unconstrained
 * minimum moves X by {@code G / (rho + beta)} and each slack by {@code G / beta}. Their sum is
 * {@code k G}, and the force G solves {@code G = rho' (2 D' - k G W) W'}.
 */
final class SlackStep {

  /** A ReLU is a cut-off unit whose upper bound is never met. */
  private static final float NO_BOUND = 1e30f;

  private final Admm admm;
  private final DenseLayers layers;
  private final ForwardPass forward;
  private final Matrix[] moves;
  private final Matrix[] inverses;
  private float[] weights = new float[0];
  private double stiffness;

  SlackStep(Admm admm, DenseLayers layers) {
    this.admm = admm;
    this.layers = layers;
    forward = new ForwardPass(layers);
    moves = new Matrix[layers.top() + 1];
    inverses = new Matrix[layers.top()];
    Arrays.setAll(moves, layer -> new Matrix(ForwardPass.ROWS, layers.units(layer)));
  }

  /** Takes the weights of the next batch. By the paper's remark 2 they hold for all its layers. */
  void prepare(float[] current, double outputStiffness) {
    weights = current;
    stiffness = outputStiffness;
    Arrays.setAll(
        inverses,
        layer ->
            RidgeSolver.inverse(
                layers.matrix(current, layer + 1),
                1 / (give(layer) * admm.penalty(layers, layer + 1))));
  }

  /** Updates the variables of a few rows, and returns their loss. */
  double update(Batch batch) {
    double loss = forward.run(weights, batch);
    for (int layer = layers.top(); layer >= 0; layer--) {
      Matrix move = moves[layer].top(batch.count());
      if (layer == layers.top()) {
        moveOutputs(move);
      } else {
        moveHidden(layer, move);
      }
    }
    return loss;
  }

  /** The pass that the last rows' variables started from. */
  ForwardPass forward() {
    return forward;
  }

  /**
   * The distance that the last rows' X moved in a layer, which is also its constraint's residual.
   */
  Matrix move(int layer) {
    return moves[layer].top(forward.sum(layer).rows);
  }

  /** The minimum of the loss's quadratic model plus {@code rho / 2 |D|^2}. */
  private void moveOutputs(Matrix move) {
    move.fill(0);
    Matrices.add(-1 / stiffness, forward.lossSlopes(), move);
  }

  /**
   * One pass of the inner ADMM. Its multipliers double the unconstrained moves, and the constrained
   * copies are the nearest point that obeys equations 9 and 10. Between the bounds the slacks are 0
   * and X keeps its doubled move. Outside, X plus a slack must equal the bound, so X moves by half
   * the difference of their doubled moves. Either way X stays on its side of the bound.
   */
  private void moveHidden(int layer, Matrix move) {
    Blas.times((float) (2 / give(layer)), move(layer + 1), inverses[layer], 0, move);
    double rho = admm.penalty(layers, layer);
    double beta = admm.beta() * rho;
    float inside = (float) (2 / (rho + beta));
    float outside = (float) (1 / (rho + beta) - 1 / beta);
    float upper = layers.activation() == Activation.CUTOFF ? 1 : NO_BOUND;
    float[] sums = forward.sum(layer).data;
    float[] forces = move.data;
    for (int i = 0, size = move.size(); i < size; i++) {
      float x = sums[i];
      float force = forces[i];
      if (x < 0) {
        float free = outside * force;
        forces[i] = free < -x ? free : -x;
      } else if (x > upper) {
        forces[i] = Math.max(outside * force, upper - x);
      } else {
        float free = inside * force;
        forces[i] = free < -x ? -x : free > upper - x ? upper - x : free;
      }
    }
  }

  /** The k of the class comment: how far {@code X + Y + Z} gives way to a unit force. */
  private double give(int layer) {
    double rho = admm.penalty(layers, layer);
    double beta = admm.beta() * rho;
    int slacks = layers.activation() == Activation.CUTOFF ? 2 : 1;
    return 1 / (rho + beta) + slacks / beta;
  }
}
