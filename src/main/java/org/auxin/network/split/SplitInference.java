package org.auxin.network.split;

import java.io.Serializable;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.network.Batches;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Predicts with one partition for each worker. A partition has its own inputs of every row,
 * computes only its own units, and is sent only the activations from which a weight leads to them.
 * A batch takes one superstep for each linear layer. The members of an ensemble, which divide the
 * inputs alike, take turns.
 */
public final class SplitInference implements Serializable {

  /** A batch holds about this many values in its widest layer. Large batches hide the latency. */
  private static final int BATCH_VALUES = 1 << 20;

  private final TrainedNetwork model;
  private final List<Assignment> members;
  private final int batch;

  public SplitInference(TrainedNetwork model, List<Assignment> members) {
    this(model, members, Math.max(1, BATCH_VALUES / widest(model.network().blocks())));
  }

  SplitInference(TrainedNetwork model, List<Assignment> members, int batch) {
    this.model = model;
    this.members = members;
    this.batch = batch;
  }

  public int workers() {
    return members.get(0).workers();
  }

  /** The length of a worker's share of a row. One that has no inputs gets a zero. */
  public int width(int worker) {
    return Math.max(1, wiring().input.positions() * members.get(0).held(0, worker).length);
  }

  /** Scales raw rows, and cuts them into each worker's inputs. */
  public List<RowBlock> shares(RowBlock rows) {
    Shape input = wiring().input;
    List<RowBlock.Builder> shares =
        IntStream.range(0, workers())
            .mapToObj(worker -> new RowBlock.Builder(width(worker)))
            .toList();
    new Batches(rows, model.scaling())
        .sweep(
            some -> {
              for (int worker = 0; worker < workers(); worker++) {
                int[] held = members.get(0).held(0, worker);
                for (int row = 0; row < some.count(); row++) {
                  float[] values =
                      LayerShare.select(
                          some.inputs().slice(row, 1), input.channels(), held, input.positions());
                  Row own = Row.of(values.length > 0 ? values : new float[1]);
                  shares
                      .get(worker)
                      .add(
                          some.pass().ids()[row],
                          model.scaling().sparse() == null ? own : own.sparse(),
                          0);
                }
              }
            });
    return shares.stream().map(RowBlock.Builder::build).toList();
  }

  /** The network's outputs for the rows whose {@link #shares} the partitions hold. */
  public Matrix outputs(Runner<RowBlock> runner, int rows) {
    Wiring wiring = wiring();
    int batches = (rows + batch - 1) / batch;
    Matrix outputs = new Matrix(rows, model.network().outputs());
    for (int index = 0; index < members.size(); index++) {
      int member = index;
      Program<RowBlock> peers = (place, block, state) -> new Peer(member, place, block, state);
      for (Bundle report : runner.run(peers, batches * wiring.links.size() + 1)) {
        int[] units = members.get(member).held(wiring.last().to(), report.integer("worker"));
        float[] values = report.floats("values");
        for (int i = 0, first = report.integer("first"); i < values.length; i++) {
          outputs.data[outputs.start(first + i / units.length) + units[i % units.length]] +=
              values[i] / (float) members.size();
        }
      }
    }
    return outputs;
  }

  private Wiring wiring() {
    return new Wiring(model.network().blocks());
  }

  private static int widest(Sequential blocks) {
    return new Wiring(blocks)
        .links.stream()
            .mapToInt(link -> Math.max(link.layer().input().size(), link.layer().output().size()))
            .max()
            .orElseThrow();
  }

  /** Each superstep finishes one link with what has arrived, and sends for the next. */
  private final class Peer implements Worker {
    private final RowBlock block;
    private final List<Wiring.Link> links;
    private final List<LayerShare> shares;
    private final UnaryOperator<Matrix> leading;
    private Matrix values;
    private Matrix stream;

    Peer(int member, PartitionInfo place, RowBlock block, Bundle state) {
      Assignment assignment = members.get(member);
      float[] weights = model.member(member).weights();
      Wiring wiring = wiring();
      int self = place.partition();
      this.block = block;
      links = wiring.links;
      shares = links.stream().map(link -> new LayerShare(link, assignment, weights, self)).toList();
      leading = LayerShare.narrowed(wiring.leading, weights, assignment.held(0, self));
      values = restored(state.part("values"));
      stream = restored(state.part("stream"));
    }

    @Override
    public void step(SuperstepContext context) {
      int step = context.superstep();
      int link = step % links.size();
      int first = step / links.size() * batch;
      if (step > 0) {
        int before = (step - 1) % links.size();
        values =
            shares
                .get(before)
                .apply(values, context.inbox(), links.get(before).closes() ? stream : null);
      }
      if (step > 0 && link == 0 && values.size() > 0) {
        context.report(
            new Bundle()
                .putCount("worker", context.partition())
                .putCount("first", first - batch)
                .put("values", values.data, values.offset, values.size()));
      }
      if (first >= block.count()) {
        return;
      }
      if (link == 0) {
        Matrix rows = new Matrix(Math.min(batch, block.count() - first), block.rows().width());
        block.rows().copy(first, rows);
        values = leading.apply(rows);
      }
      if (links.get(link).opens()) {
        stream = values.copy();
      }
      shares.get(link).send(values, context);
    }

    @Override
    public Bundle save() {
      return new Bundle().put("values", saved(values)).put("stream", saved(stream));
    }
  }

  /** A worker that owns no unit of a layer still has to remember its number of rows. */
  private static Bundle saved(Matrix matrix) {
    return new Bundle()
        .put("data", matrix.data, matrix.offset, matrix.size())
        .put("shape", new int[] {matrix.rows, matrix.columns});
  }

  private static Matrix restored(Bundle saved) {
    return saved.isEmpty()
        ? new Matrix(0, 0)
        : new Matrix(saved.floats("data"), 0, saved.ints("shape")[0], saved.ints("shape")[1]);
  }
}
