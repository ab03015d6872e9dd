package org.auxin.network.optimizer;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Pass;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.GradientTransform;
import org.auxin.network.Learner;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TinyNetwork;
import org.auxin.network.TransformState;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;

/**
 * One backprop pass of a tiny network, for looking at what a {@link GradientTransform} makes of it.
 */
record BackpropSample(
    ParameterSlice slice, float[] weights, float[] gradient, Tape tape, int rows) {
  static BackpropSample of(TinyNetwork probe, Batch batch) {
    float[] weights = probe.weights();
    float[] gradient = new float[weights.length];
    Learner learner = probe.learner(new Bundle());
    learner.learn(weights, batch, gradient);
    MovingAverages.scale(1f / (float) batch.count(), gradient, gradient);
    ParameterSlice slice = ParameterSlice.whole(probe.network().parameterSpecs());
    return new BackpropSample(slice, weights, gradient, learner.tape(), batch.count());
  }

  static BackpropSample of(String settings, int rows) {
    TinyNetwork probe = new TinyNetwork(TinyNetwork.of(settings).network(), rows);
    return of(probe, probe.batch());
  }

  /** What the update's first step makes of the mean gradient. */
  float[] after(GradientTransform update) {
    float[] direction = gradient.clone();
    TransformState.Step step =
        new TransformState.Step(weights, 1, rows, update.statistics(slice, tape, rows));
    update.init(slice, new Bundle()).update(direction, step);
    return direction;
  }

  List<Trace> layers() {
    return LinearTraces.of(slice, tape);
  }

  static float[] part(float[] vector, Trace layer) {
    return Arrays.copyOfRange(vector, layer.at(), layer.at() + layer.layer().parameters());
  }

  static double length(float[] vector, Trace layer) {
    return Blas.length(layer.layer().parameters(), vector, layer.at());
  }

  /** How the layer's outputs move when its weights move by a direction. */
  static Matrix moves(float[] direction, Trace layer) {
    return layer.layer().trace(layer.at()).forward(direction, layer.input(), Pass.PREDICT);
  }
}
