package org.auxin.network.coordinates;

import java.util.ArrayList;
import java.util.List;
import org.auxin.compress.ScratchArray;
import org.auxin.layer.Matrices;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * The update of ADMM that belongs to the weights W, for one partition's units: a move towards the
 * minimum of equation 16. With V a layer's inputs and D the move of its X, the multiplier is {@code
 * rho D}, and the change C of W solves {@code (V'V + (lambda / rho + gamma) I) C = 2 V'D - lambda /
 * rho W}. The damping gamma is not in the paper, nor is the part of lambda that fades, nor the
 * momentum.
 */
final class WeightStep {
  /** The paper's batch, to which its ridge refers. */
  private static final int RIDGE_ROWS = 3000;

  private final Admm admm;
  private final DenseLayers layers;
  private final UnitSlice units;
  private final List<LayerSystem> systems = new ArrayList<>();
  private final float[] velocity;
  private final ScratchArray own = new ScratchArray();
  private OutputFit fit;

  /** Goes on from what {@link #save} returned, which is empty at first. */
  WeightStep(Admm admm, UnitSlice units, Bundle state) {
    this.admm = admm;
    this.units = units;
    layers = units.layers();
    while (state.has("layer" + systems.size())) {
      systems.add(LayerSystem.of(state.part("layer" + systems.size())));
    }
    velocity = state.has("velocity") ? state.floats("velocity") : new float[units.length()];
    fit =
        state.has("loss")
            ? new OutputFit(state.number("loss"), state.number("curvature"))
            : OutputFit.start(layers);
  }

  /**
   * Each layer's system in the last step, or none before the first. All partitions have the same.
   */
  List<LayerSystem> systems() {
    return systems;
  }

  /** The outputs' resistance to a move in the next batch. */
  double stiffness() {
    return admm.stiffness(layers, fit);
  }

  /**
   * Takes in a step's shared {@link BatchSums}.
   *
   * @param firstRows those behind the first layer's Gram matrix, if the step renews it
   * @param rows those of the batch
   */
  void renew(float[] shared, boolean renewsFirst, long firstRows, long rows) {
    systems.subList(renewsFirst ? 0 : 1, systems.size()).clear();
    for (int layer = systems.size(); layer <= layers.top(); layer++) {
      systems.add(
          LayerSystem.of(
              shared,
              BatchSums.start(layers, renewsFirst, layer),
              layers.inputs(layer),
              layer == 0 ? firstRows : rows));
    }
    if (rows > 0) {
      fit = BatchSums.fit(layers, shared, rows);
    }
  }

  /**
   * Overwrites the units' summed right-hand sides with the change of their weights.
   *
   * @param done the share of the run's steps behind this one's middle
   */
  void move(float[] weights, float[] rights, long rows, double done) {
    if (rows == 0) {
      return;
    }
    float[] current = own.of(units.length());
    units.gather(weights, current);
    Blas.scale(rights.length, 1f / (float) rows, rights, 0);
    for (int layer = 0; layer <= layers.top(); layer++) {
      LayerSystem system = systems.get(layer);
      double trace = system.trace();
      double meanSquare = trace / layers.inputs(layer);
      double decay =
          admm.ridge() / RIDGE_ROWS / admm.penalty(layers, layer)
              + admm.shrinkage(layers, layer, fit, done) * meanSquare;
      double ridge =
          decay + admm.damping() * trace / (double) rows + admm.form().damping(layer) * meanSquare;
      systems.set(
          layer, system.withRidge(layer == 0 && admm.keepsFirstGram() ? roundedUp(ridge) : ridge));
      Matrix change =
          Matrices.add(-decay, units.matrix(current, layer), units.matrix(rights, layer));
      systems.get(layer).solve(change);
      Blas.scale(
          change.size(), (float) admm.stepSize(layers, layer, done), change.data, change.offset);
    }
    addMomentum(rights);
  }

  Bundle save() {
    Bundle state =
        new Bundle()
            .put("velocity", velocity)
            .putNumber("loss", fit.loss())
            .putNumber("curvature", fit.curvature());
    for (int layer = 0; layer < systems.size(); layer++) {
      state.put("layer" + layer, systems.get(layer).toBundle());
    }
    return state;
  }

  /** Nesterov's, in the form whose weights are always the point that it looks ahead to. */
  private void addMomentum(float[] change) {
    float momentum = (float) admm.momentum();
    for (int i = 0; i < change.length; i++) {
      velocity[i] = momentum * velocity[i] + change[i];
      change[i] += momentum * velocity[i];
    }
  }

  /** The next power of the root of 2. A little more damping lets one factor serve many steps. */
  private static double roundedUp(double ridge) {
    return StrictMath.pow(2, Math.ceil(2 * StrictMath.log(ridge) / StrictMath.log(2)) / 2);
  }
}
