package org.auxin.network.optimizer;

import java.util.Arrays;
import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Probe;
import org.auxin.network.layer.Pass;
import org.auxin.network.layer.Tape;
import org.auxin.network.layer.Trace;
import org.auxin.network.rule.Learner;
import org.auxin.rounds.Bundle;

/** One backprop pass of a tiny network, for looking at what an {@link Update} makes of it. */
record Learned(Span span, float[] weights, float[] gradient, Tape tape, int rows) {
  static Learned of(Probe probe, Batch batch) {
    float[] weights = probe.weights();
    float[] gradient = new float[weights.length];
    Learner learner = probe.learner(new Bundle());
    learner.learn(weights, batch, gradient);
    Averages.scale(1f / (float) batch.count(), gradient, gradient);
    Span span = Span.whole(probe.network().slots());
    return new Learned(span, weights, gradient, learner.tape(), batch.count());
  }

  static Learned of(String settings, int rows) {
    Probe probe = new Probe(Probe.of(settings).network(), rows);
    return of(probe, probe.batch());
  }

  /** What the update's first step makes of the mean gradient. */
  float[] after(Update update) {
    float[] direction = gradient.clone();
    Stepper.Step step = new Stepper.Step(weights, 1, rows, update.statistics(span, tape, rows));
    update.open(span, new Bundle()).step(direction, step);
    return direction;
  }

  List<Trace> layers() {
    return span.linearTraces(tape);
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
