package org.auxin.network.strategy.resist;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.layer.Activation;
import org.auxin.layer.BatchNorm;
import org.auxin.layer.Dropout;
import org.auxin.layer.IdentityBlock;
import org.auxin.layer.Layer;
import org.auxin.layer.Linear;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pooling;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.network.Network;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;

/**
 * Assigns residual blocks to workers, anew for each period of local steps. Every partition works
 * out the same deals from the seed.
 */
record BlockAssignment(Resist resist, TrainingPlan plan, int workers) implements Serializable {

  /**
   * The places of the blocks that are dealt, among all the network's blocks. Of a ResNet these are
   * the blocks that keep their shape in one section: the one that has most weights in such blocks.
   */
  int[] residuals() {
    List<Layer> blocks = blocks().layers();
    IntPredicate skippable =
        i -> blocks.get(i) instanceof Residual block && block.hasIdentityShortcut();
    int[] all = IntStream.range(0, blocks.size()).filter(skippable).toArray();
    if (!plan.config().architecture().isResNet()) {
      return all;
    }
    return Arrays.stream(all)
        .filter(first -> first == 0 || !skippable.test(first - 1))
        .mapToObj(first -> IntStream.range(first, blocks.size()).takeWhile(skippable).toArray())
        .max(
            Comparator.comparingInt(
                section -> Arrays.stream(section).map(i -> blocks.get(i).parameters()).sum()))
        .orElse(all);
  }

  int depth() {
    int count = residuals().length;
    return Math.min(count, Math.max(resist.minDepth(), (count + workers - 1) / workers));
  }

  float scale() {
    return resist.byWorkers() ? 1f / workers : (float) depth() / residuals().length;
  }

  /** For each worker, whether it holds each residual block in the period that starts at a step. */
  boolean[][] deal(long step) {
    int count = residuals().length;
    int depth = isWarmUp(step) ? count : depth();
    int[] deck = RandomStreams.permutation(count, RandomStreams.of(plan.seed(), "deal", step));
    boolean[][] held = new boolean[workers][count];
    // A hand is a run of the deck, which goes round again when it is used up.
    for (int card = 0; card < workers * depth; card++) {
      held[card / depth][deck[card % count]] = true;
    }
    return held;
  }

  /** The network that a worker trains. Its vector has the whole network's layout. */
  Network subNetwork(int worker, long step) {
    List<Layer> layers = new ArrayList<>(blocks().layers());
    boolean[] held = deal(step)[worker];
    int[] residuals = residuals();
    for (int i = 0; i < residuals.length; i++) {
      Residual block = (Residual) layers.get(residuals[i]);
      if (!held[i]) {
        layers.set(residuals[i], new IdentityBlock(block));
      } else if (isWarmUp(step)) {
        List<Layer> branch = new ArrayList<>(block.branch().layers());
        branch.add(new ScaleLayer(block.output(), scale()));
        layers.set(residuals[i], block.withBranch(new Sequential(branch)));
      }
    }
    return new Network(new Sequential(layers), plan.network().loss(), plan.network().rule());
  }

  /** Folds the scale into each branch's last layer, which makes an ordinary network to save. */
  void scaleBranches(float[] weights) {
    scaleBranches(weights, scale());
  }

  /**
   * The first weights. Those of an earlier model have the scale folded in, which is undone here.
   */
  float[] initialWeights() {
    float[] weights = plan.network().initialWeights(plan.seed());
    scaleBranches(weights, plan.network().continues() ? 1 / scale() : 1);
    return weights;
  }

  private void scaleBranches(float[] weights, float scale) {
    for (int index : residuals()) {
      scale(
          ((Residual) blocks().layers().get(index)).branch(),
          blocks().offset(index),
          weights,
          scale);
    }
  }

  /** Scales a linear layer, or the gain and shift of a batch norm. Pools and ReLUs pass it on. */
  private static void scale(Sequential branch, int at, float[] weights, float scale) {
    int last = branch.layers().size() - 1;
    while (last > 0 && passesScale(branch.layers().get(last))) {
      last--;
    }
    Layer layer = branch.layers().get(last);
    if (!(layer instanceof Linear || layer instanceof BatchNorm)) {
      throw new UserException(
          "--strategy resist scales each branch by its last weights, so a branch must end in a linear layer or bn. Change --layers.");
    }
    for (ParameterSpec spec : layer.parameterSpecs("", at + branch.offset(last))) {
      if (spec.kind() != ParameterSpec.Kind.STATISTIC) {
        Blas.scale(spec.size(), scale, weights, spec.offset());
      }
    }
  }

  private static boolean passesScale(Layer layer) {
    return layer instanceof Pooling
        || layer instanceof Dropout
        || (layer instanceof Nonlinearity units && units.activation() == Activation.RELU);
  }

  /** Each residual block's part of the vector. */
  List<ParameterSlice> blockSlices() {
    List<ParameterSpec> parameterSpecs = plan.network().parameterSpecs();
    return Arrays.stream(residuals())
        .mapToObj(
            i -> ParameterSlice.between(blocks().offset(i), blocks().offset(i + 1), parameterSpecs))
        .toList();
  }

  /** The parts of the vector around the residual blocks, which all workers hold. */
  List<ParameterSlice> sharedSlices() {
    List<ParameterSpec> parameterSpecs = plan.network().parameterSpecs();
    List<ParameterSlice> slices = new ArrayList<>();
    int from = 0;
    for (int index : residuals()) {
      slices.add(ParameterSlice.between(from, blocks().offset(index), parameterSpecs));
      from = blocks().offset(index + 1);
    }
    slices.add(ParameterSlice.between(from, plan.network().parameters(), parameterSpecs));
    return slices.stream().filter(slice -> slice.length() > 0).toList();
  }

  private boolean isWarmUp(long step) {
    return step < (long) resist.warmUp() * plan.stepsPerEpoch();
  }

  private Sequential blocks() {
    return plan.network().blocks();
  }
}
