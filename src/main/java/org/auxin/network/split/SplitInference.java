package org.auxin.network.split;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * Predicts with one partition for each worker. A partition has its own inputs of every row,
 * computes only its own units, and is sent only the activations from which a weight leads to them.
 * A batch takes one superstep for each linear layer.
 */
public final class SplitInference implements Serializable {
  private static final long serialVersionUID = 1L;

  /** A batch holds about this many values in its widest layer. Large batches hide the latency. */
  private static final int BATCH_VALUES = 1 << 20;

  private final TrainedNetwork model;
  private final Assignment assignment;
  private final int batch;

  public SplitInference(TrainedNetwork model, Assignment assignment) {
    this(model, assignment, Math.max(1, BATCH_VALUES / widest(model.network().blocks())));
  }

  SplitInference(TrainedNetwork model, Assignment assignment, int batch) {
    this.model = model;
    this.assignment = assignment;
    this.batch = batch;
  }

  public int workers() {
    return assignment.workers();
  }

  /** The length of a worker's share of a row. One that has no inputs gets a zero. */
  public int width(int worker) {
    return Math.max(1, wiring().input.positions() * assignment.held(0, worker).length);
  }

  /** Scales raw rows, and cuts them into each worker's inputs. */
  public List<RowBlock> shares(RowBlock rows) {
    Matrix raw = new Matrix(rows.count(), model.scaling().features());
    rows.rows().copy(0, raw);
    Matrix scaled = new Matrix(raw.rows, model.scaling().inputs());
    model.scaling().apply(raw, scaled);
    Shape input = wiring().input;
    List<RowBlock> shares = new ArrayList<>();
    for (int worker = 0; worker < workers(); worker++) {
      float[] values =
          LayerShare.select(
              scaled, input.channels(), assignment.held(0, worker), raw.rows * input.positions());
      Matrix own =
          new Matrix(values.length > 0 ? values : new float[raw.rows], 0, raw.rows, width(worker));
      shares.add(new RowBlock(rows.ids(), Rows.of(own), rows.labels()));
    }
    return shares;
  }

  /** The network's outputs for the rows whose {@link #shares} the partitions hold. */
  public Matrix outputs(Runner<RowBlock> runner, int rows) {
    Wiring wiring = wiring();
    int batches = (rows + batch - 1) / batch;
    Matrix outputs = new Matrix(rows, model.network().outputs());
    for (Bundle report : runner.run(Peer::new, batches * wiring.links.size() + 1)) {
      int[] units = assignment.held(wiring.last().to(), report.integer("worker"));
      float[] values = report.floats("values");
      for (int i = 0, first = report.integer("first"); i < values.length; i++) {
        outputs.set(first + i / units.length, units[i % units.length], values[i]);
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

    Peer(PartitionInfo place, RowBlock block, Bundle state) {
      Wiring wiring = wiring();
      int self = place.partition();
      this.block = block;
      links = wiring.links;
      shares =
          links.stream()
              .map(link -> new LayerShare(link, assignment, model.weights(), self))
              .toList();
      leading = LayerShare.narrowed(wiring.leading, model.weights(), assignment.held(0, self));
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
