package org.auxin.network.restore;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.auxin.config.Settings;
import org.auxin.layer.Dense;
import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.Sequential;
import org.auxin.layer.Trace;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.Refusal;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.RowBlock;

/**
 * Gives a network's last hidden layer, and its predictions from the same pass. An autoencoder gives
 * its narrowest hidden layer, which is its code. An ensemble's embedding is those of its members,
 * side by side. It serves one thread.
 */
public final class Embedder {
  private final TrainedNetwork model;
  private final List<Member> members = new ArrayList<>();

  /** One member's layers up to the embedding, and the trace of the others. */
  private record Member(
      BiConsumer<RowBlock, BiConsumer<Batch, Matrix>> hidden, Trace rest, float[] weights) {}

  /** Prepares a model, with the settings that it was stored with. */
  public Embedder(TrainedNetwork model, Settings settings) {
    this.model = model;
    Network network = model.network();
    Sequential hidden = network.blocks().hidden();
    if (hidden.parameters() == 0) {
      throw Refusal.LINEAR_EMBEDDING.exception();
    }
    Layer rest = new Dense(hidden.output(), network.outputs(), 1);
    List<Layer> blocks = network.blocks().layers();
    for (int cut = blocks.size() - 1; model.scaling().targets().isInputs() && cut > 0; cut--) {
      Sequential first = new Sequential(blocks.subList(0, cut));
      if (first.parameters() > 0 && first.output().size() < hidden.output().size()) {
        hidden = first;
        rest = new Sequential(blocks.subList(cut, blocks.size()));
      }
    }
    Network body = new Network(hidden, network.loss(), new Backprop());
    for (TrainedNetwork member : model.members()) {
      float[] weights = member.feedforwardWeights(settings);
      members.add(
          new Member(
              new TrainedNetwork(body, model.scaling(), Arrays.copyOf(weights, hidden.parameters()))
                  .visitor(),
              rest.trace(hidden.parameters()),
              weights));
    }
  }

  /** The length of an embedding. */
  public int width() {
    return members.size() * members.get(0).rest.layer().input().size();
  }

  /** For each row, its {@link TrainedNetwork#predictions}, and then its embedding. */
  public double[][] of(RowBlock block) {
    double[][] outputs = new double[block.count()][model.network().outputs()];
    double[][] embeddings = new double[block.count()][width()];
    for (int index = 0; index < members.size(); index++) {
      Member member = members.get(index);
      int first = index * width() / members.size();
      boolean last = index == members.size() - 1;
      int[] done = {0};
      member.hidden.accept(
          block,
          (batch, hidden) -> {
            Matrix scores = member.rest.forward(member.weights, hidden, Pass.PREDICT);
            for (int row = 0; row < hidden.rows; row++) {
              int place = done[0]++;
              for (int i = 0; i < scores.columns; i++) {
                outputs[place][i] += (double) scores.get(row, i) / members.size();
              }
              outputs[place] =
                  last ? model.predictions(outputs[place], batch.inputs(), row) : outputs[place];
              System.arraycopy(
                  hidden.slice(row, 1).toDoubles(), 0, embeddings[place], first, hidden.columns);
            }
          });
    }
    return DoubleVectors.sideBySide(outputs, embeddings);
  }
}
