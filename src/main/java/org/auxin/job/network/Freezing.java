package org.auxin.job.network;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.layer.FrozenLayers;
import org.auxin.layer.Layer;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Sequential;
import org.auxin.math.Backend;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.merge.Rewrite;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.RowBlocks;

/**
 * The option {@code network.freeze}: a saved network, cut into the layers that keep their weights
 * and those that are trained.
 *
 * @param whole the network that is stored in the end
 * @param scaling of the raw rows
 * @param once whether the rows pass through the frozen layers before training, and not at each step
 */
record Freezing(
    Network whole, FrozenLayers frozen, Sequential rest, Scaling scaling, boolean once) {
  /**
   * The frozen layers' outputs replace the rows if they have at most so many floats, or take at
   * most twice the room of bytes.
   */
  private static final int FEW_FLOATS = 8192;

  /**
   * Cuts after so many blocks that have a linear layer.
   *
   * @param augmented whether the rows change from step to step
   */
  static Freezing of(Network whole, TrainedNetwork saved, int count, boolean augmented) {
    List<Layer> blocks = whole.blocks().layers();
    int cut = starts(whole.blocks())[count];
    Sequential first = new Sequential(blocks.subList(0, cut));
    Sequential rest = new Sequential(blocks.subList(cut, blocks.size()));
    if (cut == blocks.size() - 1) {
      List<Layer> last = ((Sequential) blocks.get(cut)).layers();
      first = whole.blocks().hidden();
      rest = Sequential.of(Sequential.of(last.get(last.size() - 1)));
    }
    boolean small = first.output().size() <= Math.max(FEW_FLOATS, whole.inputs() / 2);
    return new Freezing(
        whole,
        new FrozenLayers(first, Arrays.copyOf(Rewrite.blockWeights(saved), first.parameters())),
        rest,
        saved.scaling(),
        // Rows that are cut into bins have another width than the network's input.
        (small && !augmented) || saved.scaling().encoding() != null);
  }

  /** The number of hidden layers and residual blocks that can be frozen. */
  static int most(Network network) {
    return starts(network.blocks()).length - 1;
  }

  private static int[] starts(Sequential blocks) {
    return IntStream.range(0, blocks.layers().size())
        .filter(
            i ->
                blocks.layers().get(i).parameterSpecs("", 0).stream()
                    .anyMatch(spec -> spec.kind() == ParameterSpec.Kind.WEIGHT))
        .toArray();
  }

  /** The network that the trainer gets. */
  Network trained() {
    List<Layer> blocks = new ArrayList<>(once ? List.of() : List.of(frozen));
    blocks.addAll(rest.layers());
    return new Network(new Sequential(blocks), whole.loss(), whole.rule());
  }

  /** The trainer's start, given that of the whole network. */
  TrainedNetwork start(TrainedNetwork start) {
    float[] weights = start.weights();
    return new TrainedNetwork(
        trained(),
        once
            ? Scaling.identity(rest.input().size()).withTargetOf(start.scaling())
            : start.scaling(),
        Arrays.copyOfRange(weights, frozen.weights().length, weights.length));
  }

  /** The whole network, given the trainer's result. */
  TrainedNetwork joined(TrainedNetwork trained) {
    float[] weights = Arrays.copyOf(frozen.weights(), whole.parameters());
    System.arraycopy(
        trained.weights(), 0, weights, frozen.weights().length, trained.weights().length);
    return new TrainedNetwork(whole, scaling.withTargetOf(trained.scaling()), weights);
  }

  /** The rows as the trainer gets them. */
  JavaRDD<RowBlock> rows(JavaRDD<RowBlock> pieces, Scratch scratch) {
    if (!once) {
      return pieces;
    }
    Shared<TrainedNetwork> shared =
        Shared.of(
            pieces.context(),
            new TrainedNetwork(
                new Network(frozen.chain(), whole.loss(), whole.rule()), scaling, frozen.weights()),
            scratch);
    return Blocks.of(RowBlocks.onEveryCore(pieces), own -> outputs(shared.get(), own)).values();
  }

  private static Iterator<RowBlock> outputs(TrainedNetwork layers, Iterator<RowBlock> pieces) {
    Backend.get().useThreads(TaskContext.get().cpus());
    BiConsumer<RowBlock, BiConsumer<Batch, Matrix>> predictor = layers.visitor();
    return Iterators.chunks(
        pieces,
        remaining -> {
          RowBlock piece = remaining.next();
          Rows.Builder rows = new Rows.Builder(layers.network().outputs());
          predictor.accept(
              piece,
              (batch, outputs) -> {
                for (int row = 0; row < outputs.rows; row++) {
                  rows.add(new Row.Floats(outputs.slice(row, 1).copy().data));
                }
              });
          return piece.with(rows.build());
        });
  }
}
