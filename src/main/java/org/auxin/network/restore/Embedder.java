package org.auxin.network.restore;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.auxin.config.Settings;
import org.auxin.layer.Dense;
import org.auxin.layer.Pass;
import org.auxin.layer.Sequential;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.Refusal;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.RowBlock;

/**
 * Gives a network's last hidden layer, and its outputs from the same pass. An ensemble's embedding
 * is those of its members, side by side. It serves one thread.
 */
public final class Embedder {
  private final TrainedNetwork model;
  private final List<Member> members = new ArrayList<>();

  /** One member's hidden layers, and the trace of its output layer. */
  private record Member(
      BiConsumer<RowBlock, BiConsumer<Batch, Matrix>> hidden, Trace output, float[] weights) {}

  /** Prepares a model, with the settings that it was stored with. */
  public Embedder(TrainedNetwork model, Settings settings) {
    this.model = model;
    Network network = model.network();
    Sequential hidden = hidden(network);
    for (TrainedNetwork member : model.members()) {
      float[] weights = member.feedforwardWeights(settings);
      Network body = new Network(hidden, network.loss(), new Backprop());
      members.add(
          new Member(
              new TrainedNetwork(body, model.scaling(), Arrays.copyOf(weights, hidden.parameters()))
                  .visitor(),
              new Dense(hidden.output(), network.outputs(), 1).trace(hidden.parameters()),
              weights));
    }
  }

  /** The length of an embedding. */
  public int width() {
    return members.size() * members.get(0).output.layer().input().size();
  }

  /** For each row, its outputs in the label's units, and then its embedding. */
  public double[][] of(RowBlock block) {
    int outputs = model.network().outputs();
    double[][] all = new double[block.count()][outputs + width()];
    for (int index = 0; index < members.size(); index++) {
      Member member = members.get(index);
      int first = outputs + index * width() / members.size();
      int[] done = {0};
      member.hidden.accept(
          block,
          (batch, hidden) -> {
            Matrix scores = member.output.forward(member.weights, hidden, Pass.PREDICT);
            for (int row = 0; row < hidden.rows; row++) {
              double[] own = all[done[0]++];
              for (int i = 0; i < outputs; i++) {
                own[i] += model.scaling().label(scores.get(row, i)) / members.size();
              }
              System.arraycopy(hidden.slice(row, 1).toDoubles(), 0, own, first, hidden.columns);
            }
          });
    }
    return all;
  }

  private static Sequential hidden(Network network) {
    Sequential hidden = network.blocks().hidden();
    if (hidden.parameters() == 0) {
      throw Refusal.LINEAR_EMBEDDING.exception();
    }
    return hidden;
  }
}
