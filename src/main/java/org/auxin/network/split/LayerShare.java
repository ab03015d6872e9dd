package org.auxin.network.split;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.layer.BatchNorm;
import org.auxin.layer.Convolution;
import org.auxin.layer.Dense;
import org.auxin.layer.Layer;
import org.auxin.layer.Linear;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.Pooling;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.SuperstepContext;
import org.jspecify.annotations.Nullable;

/**
 * One worker's share of a link: a smaller layer from the units that it needs to those that it owns,
 * with the layers that follow. Values are rows of positions by units, the unit changing fastest.
 */
final class LayerShare {
  /** For each worker, the places among this one's units of those to send it. */
  private final int[][] outgoing;

  /** For each worker, the places among the needed units of those that come from it. */
  private final int[][] incoming;

  private final int self;
  private final int heldBelow;
  private final int needed;
  private final int positions;
  private final RowBuffer inputs;
  private final UnaryOperator<Matrix> linear;
  private final UnaryOperator<Matrix> following;

  LayerShare(Wiring.Link link, Assignment assignment, float[] weights, int self) {
    this.self = self;
    int[] below = assignment.owners()[link.from()];
    int[] held = assignment.held(link.from(), self);
    int[] wanted = assignment.needed(link, weights, self);
    outgoing = new int[assignment.workers()][];
    incoming = new int[assignment.workers()][];
    for (int worker = 0; worker < outgoing.length; worker++) {
      int other = worker;
      outgoing[other] =
          Arrays.stream(assignment.needed(link, weights, other))
              .filter(unit -> source(below[unit], other) == self)
              .map(unit -> Arrays.binarySearch(held, unit))
              .toArray();
      incoming[other] =
          IntStream.range(0, wanted.length)
              .filter(i -> source(below[wanted[i]], self) == other)
              .toArray();
    }
    // A layer must have an input, even if all its weights are zero.
    int[] read = wanted.length == 0 ? new int[1] : wanted;
    heldBelow = held.length;
    needed = read.length;
    positions = link.layer().input().size() / below.length;
    inputs = new RowBuffer(positions * needed);
    int[] own = assignment.held(link.to(), self);
    linear =
        own.length == 0
            ? rows -> new Matrix(rows.rows, 0)
            : between(link, weights, below.length, read, own);
    following = narrowed(link.following(), weights, own);
  }

  /** Sends each other worker the values that it needs, if it needs any. */
  void send(Matrix values, SuperstepContext context) {
    for (int worker = 0; worker < outgoing.length; worker++) {
      if (worker != self && outgoing[worker].length > 0) {
        context.send(worker, new Bundle().put("values", selected(values, worker)));
      }
    }
  }

  /** This worker's outputs, from its own values, the others' and any residual stream. */
  Matrix apply(Matrix values, List<Message> inbox, @Nullable Matrix stream) {
    Matrix rows = inputs.rows(values.rows);
    place(selected(values, self), incoming[self], rows.data, needed);
    for (Message message : inbox) {
      place(message.body().floats("values"), incoming[message.from], rows.data, needed);
    }
    Matrix sums = linear.apply(rows);
    if (stream != null) {
      Blas.axpy(sums.size(), 1, stream.data, stream.offset, sums.data, sums.offset);
    }
    return following.apply(sums);
  }

  /** Layers that treat each unit alone, for some of the units. */
  static UnaryOperator<Matrix> narrowed(List<Wiring.Placed> layers, float[] weights, int[] units) {
    if (layers.isEmpty() || units.length == 0) {
      return UnaryOperator.identity();
    }
    Sequential chain =
        new Sequential(
            layers.stream().map(placed -> withUnits(placed.layer(), units.length)).toList());
    float[] own = new float[chain.parameters()];
    int next = 0;
    for (Wiring.Placed placed : layers) {
      for (ParameterSpec spec : placed.layer().parameterSpecs("", placed.at())) {
        for (int unit : units) {
          own[next++] = weights[spec.offset() + unit];
        }
      }
    }
    Trace trace = chain.trace(0);
    return rows -> trace.forward(own, rows, Pass.PREDICT);
  }

  /** Copies values of a few units to those places of an array of more units. */
  static void place(float[] values, int[] places, float[] all, int units) {
    for (int from = 0, to = 0; from < values.length; from += places.length, to += units) {
      for (int i = 0; i < places.length; i++) {
        all[to + places[i]] = values[from + i];
      }
    }
  }

  /** The reverse of {@link #place}, for so many positions of all rows. */
  static float[] select(Matrix all, int units, int[] places, int cells) {
    float[] values = new float[cells * places.length];
    for (int from = all.offset, to = 0; to < values.length; from += units, to += places.length) {
      for (int i = 0; i < places.length; i++) {
        values[to + i] = all.data[from + places[i]];
      }
    }
    return values;
  }

  private float[] selected(Matrix values, int worker) {
    return select(values, heldBelow, outgoing[worker], values.rows * positions);
  }

  private static int source(int owner, int reader) {
    return owner == Assignment.EVERYONE ? reader : owner;
  }

  private static Layer withUnits(Layer layer, int units) {
    Shape shape = layer.input().withChannels(units);
    if (layer instanceof Nonlinearity nonlinearity) {
      return new Nonlinearity(shape, nonlinearity.activation());
    }
    if (layer instanceof Pooling pooling) {
      return pooling.withChannels(units);
    }
    if (layer instanceof BatchNorm) {
      return new BatchNorm(shape);
    }
    throw new IllegalStateException(layer + " cannot be divided among workers");
  }

  private static UnaryOperator<Matrix> between(
      Wiring.Link link, float[] weights, int below, int[] read, int[] own) {
    Matrix whole = link.in(weights);
    int fanIn = whole.rows / below * read.length;
    Linear layer =
        link.layer() instanceof Convolution convolution
            ? convolution.narrowed(read.length, own.length)
            : new Dense(Shape.flat(fanIn), own.length, 1);
    float[] kept = new float[layer.parameters()];
    for (int row = 0; row <= fanIn; row++) { // The bias is one more row.
      int source = row == fanIn ? whole.rows : row / read.length * below + read[row % read.length];
      for (int i = 0; i < own.length; i++) {
        kept[row * own.length + i] = weights[link.at() + source * whole.columns + own[i]];
      }
    }
    Trace trace = layer.trace(0);
    return rows -> trace.forward(kept, rows, Pass.PREDICT);
  }
}
