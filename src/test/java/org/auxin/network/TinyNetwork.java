package org.auxin.network;

import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;

/**
 * A tiny network of three classes and one random batch, for looking at a single update of a rule.
 */
public record TinyNetwork(Network network, int rows) {
  /** Rows of this width are also 4x4 images. */
  public static final int WIDTH = 16;

  public static TinyNetwork of(String settings) {
    TrainingConfig config = ToyProblems.config(settings);
    return new TinyNetwork(
        Network.of(
            config,
            config.inputShape(WIDTH, Optional.empty()),
            config.isRegression() ? 1 : ToyProblems.CLASSES),
        6);
  }

  /** Half way through a run, with the given key for the step. */
  public static Batch batch(Matrix inputs, long key, double... targets) {
    Pass pass = new Pass(Pass.Mode.TRAIN, key, LongStream.range(0, inputs.rows).toArray());
    return new Batch(inputs, targets, pass, new float[inputs.rows], 0.5, new float[0]);
  }

  public Batch batch(long key) {
    Matrix inputs =
        Matrix.of(
            RandomStreams.gaussians(rows * network.inputs(), new SplittableRandom(1)),
            rows,
            network.inputs());
    return batch(
        inputs,
        key,
        IntStream.range(0, rows).mapToDouble(row -> row % ToyProblems.CLASSES).toArray());
  }

  public Batch batch() {
    return batch(1);
  }

  public float[] weights() {
    return network.initialWeights(1);
  }

  public Learner learner(Bundle state) {
    return ((GradientRule) network.rule()).open(network, 1, state);
  }

  public float[] gradient(float[] weights, Batch batch) {
    float[] gradient = new float[weights.length];
    learner(new Bundle()).learn(weights, batch, gradient);
    return gradient;
  }

  public float[] gradient() {
    return gradient(weights(), batch());
  }

  /** The summed loss of the batch, as the saved model would predict it. */
  public double loss(float[] weights) {
    return loss(network.rule().inference(network.blocks()).outputs(weights, batch().inputs()));
  }

  public double loss(Matrix outputs) {
    return IntStream.range(0, rows)
        .mapToDouble(
            row ->
                ((PlainLoss) network.loss())
                    .of(outputs, row, row % ToyProblems.CLASSES, outputs.copy()))
        .sum();
  }

  /** {@code |a - b| / |b|}. */
  public static double gap(float[] a, float[] b) {
    double difference =
        IntStream.range(0, b.length).mapToDouble(i -> Math.pow(a[i] - b[i], 2)).sum();
    return Math.sqrt(
        difference / IntStream.range(0, b.length).mapToDouble(i -> Math.pow(b[i], 2)).sum());
  }

  /**
   * A function's central difference, over what the gradient predicts, along the gradient's signs
   * plus noise in the places {@code from} to {@code to}. It is 1 for the true gradient.
   */
  public static double slopeRatio(
      ToDoubleFunction<float[]> function, float[] weights, float[] gradient, int from, int to) {
    SplittableRandom random = new SplittableRandom(from);
    float[] up = weights.clone();
    float[] down = weights.clone();
    double predicted = 0;
    for (int i = from; i < to; i++) {
      float step =
          (float)
              (5e-3
                  * (Math.signum(gradient[i]) + 0.5 * random.nextGaussian())
                  / Math.sqrt(to - from));
      up[i] += step;
      down[i] -= step;
      predicted += 2.0 * step * gradient[i];
    }
    return (function.applyAsDouble(up) - function.applyAsDouble(down)) / predicted;
  }
}
