package org.auxin.network.rule.feedback;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.auxin.layer.Activation;
import org.auxin.layer.Dense;
import org.auxin.layer.Layer;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.optimizer.Adam;
import org.auxin.network.rule.RoutedLearner;
import org.auxin.rounds.Bundle;

/**
 * Applies a {@link TargetRule}: for each batch it computes the targets and then trains the feedback
 * maps.
 */
final class TargetLearner extends RoutedLearner {
  /** Map i gives block i its target. */
  final List<FeedbackMap> maps = new ArrayList<>();

  private final TargetRule rule;
  private final int top;
  private final boolean direct;
  private final List<Trace> blocks;
  private final List<Trace> noisyBlocks;
  private final List<Buffers> buffers = new ArrayList<>();

  /** The fixed layer between the outputs and direct maps, for clean and for shifted outputs. */
  private final List<Trace> lifts;

  private final float[] liftWeights;

  /** Buffers as wide as one block's output. */
  private record Buffers(RowBuffer target, RowBuffer noise, RowBuffer noisy, RowBuffer error) {
    Buffers(int width) {
      this(new RowBuffer(width), new RowBuffer(width), new RowBuffer(width), new RowBuffer(width));
    }
  }

  TargetLearner(TargetRule rule, Network network, long seed, Bundle state) {
    super(network);
    this.rule = rule;
    blocks = tape().traces();
    noisyBlocks = network.blocks().trace(0).traces();
    top = blocks.size() - 1;
    direct = rule.maps() == TargetRule.Maps.LINEAR || rule.maps() == TargetRule.Maps.RANDOM_HIDDEN;
    Sequential lift =
        rule.maps() == TargetRule.Maps.RANDOM_HIDDEN
            ? squashed(network.blocks().output(), rule.width())
            : Sequential.of();
    liftWeights = new float[lift.parameters()];
    lift.initialise(liftWeights, 0, RandomStreams.of(seed, "random layer"));
    lifts = lift.layers().isEmpty() ? List.of() : List.of(lift.trace(0), lift.trace(0));
    Adam adam = new Adam(rule.learningRate(), 0.9, 0.999, 1e-8, rule.decay(), false);
    for (int i = 0; i <= top; i++) {
      buffers.add(new Buffers(blocks.get(i).layer().output().size()));
      if (i < top) {
        maps.add(
            new FeedbackMap(
                map(i), adam, RandomStreams.of(seed, "feedback", i), state.part("map" + i)));
      }
    }
  }

  @Override
  protected void route(float[] weights, Batch batch, Matrix error, float[] gradient) {
    if (batch.progress() < rule.headStart()) {
      Arrays.fill(gradient, 0);
    } else {
      blocks.get(top).gradient(weights, error, gradient);
      Matrix outputTarget = buffers.get(top).target.sum(1, activity(top), -rule.step(), error);
      Matrix target = outputTarget;
      for (int i = top - 1; i >= 0; i--) {
        Matrix shift = shift(i, direct ? outputTarget : target);
        target = buffers.get(i).target.sum(1, activity(i), 1, shift);
        // Dividing by the step gives every block errors of the output's own size.
        blocks
            .get(i)
            .gradient(weights, buffers.get(i).error.scaled(-1 / rule.step(), shift), gradient);
      }
    }
    SplittableRandom random = RandomStreams.of(batch.pass().key(), "noise", batch.pass().ids()[0]);
    for (int i = 0; i < top; i++) {
      for (int fit = 0; fit < rule.fits(); fit++) {
        addFeedbackGradient(i, weights, noise -> gaussians(noise, random));
        maps.get(i).step(1 / (rule.noise() * rule.noise() * (float) batch.count()));
      }
    }
  }

  /** Adds map i's gradient for one draw of noise, around the pass that is on the tape. */
  void addFeedbackGradient(int i, float[] weights, Consumer<Matrix> drawNoise) {
    FeedbackMap map = maps.get(i);
    Buffers scratch = buffers.get(i);
    Matrix noise = scratch.noise.rows(activity(i).rows);
    drawNoise.accept(noise);
    Matrix noisy = scratch.noisy.sum(1, activity(i), 1, noise);
    Matrix above = noisyBlocks.get(i + 1).forward(weights, noisy, Pass.PREDICT);
    switch (rule.fit()) {
      case RECONSTRUCTION -> map.add(scratch.error.sum(1, map.apply(above), -1, noisy));
      case DIFFERENCE -> {
        for (int k = i + 2; k <= top; k++) {
          above = noisyBlocks.get(k).forward(weights, above, Pass.PREDICT);
        }
        for (int k = top - 1; !direct && k > i; k--) {
          above = buffers.get(k).target.sum(1, activity(k), 1, shift(k, above));
        }
        map.addForDifference(scratch.error.sum(1, shift(i, above), -1, noise));
      }
      case TRANSPOSE -> {
        // The loss is -e . (g(f(h + e)) - g(f(h))) + |g(f(h) + n) - g(f(h))|^2 / 2.
        shift(i, above);
        map.addForDifference(scratch.error.scaled(-1, noise));
        Buffers upper = buffers.get(i + 1);
        Matrix upperNoise = upper.noise.rows(noise.rows);
        drawNoise.accept(upperNoise);
        map.addForDifference(shift(i, upper.noisy.sum(1, activity(i + 1), 1, upperNoise)));
      }
    }
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle();
    for (int i = 0; i < top; i++) {
      state.put("map" + i, maps.get(i).save());
    }
    return state;
  }

  /** The move of block i, if what its map listens to should move to {@code wanted}. */
  Matrix shift(int i, Matrix wanted) {
    if (lifts.isEmpty()) {
      return maps.get(i).difference(activity(direct ? top : i + 1), wanted);
    }
    return maps.get(i)
        .difference(
            lifts.get(0).forward(liftWeights, activity(top), Pass.PREDICT),
            lifts.get(1).forward(liftWeights, wanted, Pass.PREDICT));
  }

  private Matrix activity(int block) {
    return blocks.get(block).output();
  }

  private Layer map(int i) {
    int units = blocks.get(i).layer().output().size();
    return switch (rule.maps()) {
      case CHAINED -> squashed(blocks.get(i + 1).layer().output(), units);
      case LINEAR -> new Dense(blocks.get(top).layer().output(), units, 1);
      case RANDOM_HIDDEN -> squashed(Shape.flat(rule.width()), units);
      case MIRRORS -> new TransposedBlock(blocks.get(i + 1));
    };
  }

  private static Sequential squashed(Shape input, int units) {
    return Sequential.of(
        new Dense(input, units, 1), new Nonlinearity(Shape.flat(units), Activation.TANH));
  }

  private void gaussians(Matrix noise, SplittableRandom random) {
    for (int i = 0, size = noise.size(); i < size; i++) {
      noise.data[i] = rule.noise() * (float) random.nextGaussian();
    }
  }
}
