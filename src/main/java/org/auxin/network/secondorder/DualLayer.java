package org.auxin.network.secondorder;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Activation;
import org.auxin.layer.Dropout;
import org.auxin.layer.Layer;
import org.auxin.layer.Linear;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.Pass;
import org.auxin.layer.PoolTrace;
import org.auxin.layer.Pooling;
import org.auxin.layer.Residual;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * A layer that carries, beside its values and errors, their derivatives along a direction in weight
 * space: Pearlmutter's R-operator (Yektamaram, algorithm 8).
 */
interface DualLayer {
  /** Values and their derivatives. Null stands for zeros. */
  record Signal(Matrix value, @Nullable Matrix change) {}

  /** Derivatives of errors, and the errors. Gauss-Newton products take the errors to be zero. */
  record Fault(Matrix change, @Nullable Matrix value) {}

  /**
   * The vectors of one product, all laid out as the weights are.
   *
   * @param unbiased the weights with zeros for biases, which a change of the input does not meet
   * @param product each layer overwrites its part
   * @param spare a buffer for the second term of the product
   */
  record Frame(
      float[] weights, float[] unbiased, float[] direction, float[] product, float[] spare) {}

  Signal forward(Frame frame, Signal input, Pass pass);

  /** Returns the fault at the input, or anything at all if the input had no change. */
  Fault backward(Frame frame, Fault output);

  static DualLayer of(Layer layer, int at) {
    if (layer instanceof Sequential chain) {
      return new Series(
          IntStream.range(0, chain.layers().size())
              .mapToObj(i -> of(chain.layers().get(i), at + chain.offset(i)))
              .toList());
    }
    if (layer instanceof Residual residual) {
      DualLayer sum =
          new Sum(
              of(residual.branch(), at),
              of(residual.shortcut(), at + residual.branch().parameters()),
              residual);
      Activation activation = residual.activation();
      return activation == null
          ? sum
          : new Series(List.of(sum, new Units(new Nonlinearity(layer.output(), activation))));
    }
    if (layer instanceof Linear linear) {
      return new DualLinear(linear, at);
    }
    if (layer instanceof Nonlinearity units) {
      return new Units(units);
    }
    if (layer instanceof Pooling || layer instanceof Dropout) {
      return new Gate(layer);
    }
    throw new IllegalStateException("no curvature is known for " + layer);
  }

  /** Layers one after another. */
  record Series(List<DualLayer> layers) implements DualLayer {
    @Override
    public Signal forward(Frame frame, Signal input, Pass pass) {
      Signal signal = input;
      for (DualLayer layer : layers) {
        signal = layer.forward(frame, signal, pass);
      }
      return signal;
    }

    @Override
    public Fault backward(Frame frame, Fault output) {
      Fault fault = output;
      for (int i = layers.size() - 1; i >= 0; i--) {
        fault = layers.get(i).backward(frame, fault);
      }
      return fault;
    }
  }

  /** The sum in a residual block. */
  final class Sum implements DualLayer {
    private final DualLayer branch;
    private final DualLayer shortcut;
    private final RowBuffer values;
    private final RowBuffer changes;
    private final RowBuffer errors;
    private final RowBuffer faults;
    private boolean moved;

    Sum(DualLayer branch, DualLayer shortcut, Layer block) {
      this.branch = branch;
      this.shortcut = shortcut;
      values = new RowBuffer(block.output().size());
      changes = new RowBuffer(block.output().size());
      errors = new RowBuffer(block.input().size());
      faults = new RowBuffer(block.input().size());
    }

    @Override
    public Signal forward(Frame frame, Signal input, Pass pass) {
      moved = input.change != null;
      Signal added = branch.forward(frame, input, pass);
      Signal passed = shortcut.forward(frame, input, pass);
      return new Signal(
          values.sum(1, added.value, 1, passed.value), sum(added.change, passed.change, changes));
    }

    @Override
    public Fault backward(Frame frame, Fault output) {
      Fault added = branch.backward(frame, output);
      Fault passed = shortcut.backward(frame, output);
      return moved
          ? new Fault(
              faults.sum(1, added.change, 1, passed.change), sum(added.value, passed.value, errors))
          : output;
    }

    private static @Nullable Matrix sum(@Nullable Matrix a, @Nullable Matrix b, RowBuffer buffer) {
      return a == null ? b : b == null ? a : buffer.sum(1, a, 1, b);
    }
  }

  /** An activation f: {@code Ra = f' Rs} going up, and {@code Rd = f' Re + e f'' Rs} going down. */
  final class Units implements DualLayer {
    private final Activation activation;
    private final Trace trace;
    private final RowBuffer changes;
    private final RowBuffer faults;
    private boolean moved;

    Units(Nonlinearity layer) {
      activation = layer.activation();
      trace = layer.trace(0);
      changes = new RowBuffer(layer.input().size());
      faults = new RowBuffer(layer.input().size());
    }

    @Override
    public Signal forward(Frame frame, Signal input, Pass pass) {
      Matrix value = trace.forward(frame.weights, input.value, pass);
      moved = input.change != null;
      return new Signal(value, input.change == null ? null : timesSlope(input.change, changes));
    }

    @Override
    public Fault backward(Frame frame, Fault output) {
      Matrix change = timesSlope(output.change, faults);
      if (output.value == null) {
        return new Fault(change, null);
      }
      // For these two, f'' / f' is (0 or 1) - 2 f. The others are straight between their kinks.
      if (moved && (activation == Activation.TANH || activation == Activation.SIGMOID)) {
        float base = activation == Activation.TANH ? 0 : 1;
        float[] values = trace.output().data;
        float[] rises = changes.rows(change.rows).data;
        float[] errors = output.value.data;
        for (int i = 0, count = change.size(); i < count; i++) {
          change.data[i] += errors[i] * (base - 2 * values[i]) * rises[i];
        }
      }
      return new Fault(change, trace.backward(frame.weights, output.value, null));
    }

    private Matrix timesSlope(Matrix matrix, RowBuffer scratch) {
      Matrix out = scratch.rows(matrix.rows);
      activation.timesSlope(trace.output().data, matrix.data, out.data, out.size());
      return out;
    }
  }

  /** Pooling or dropout: linear, once the forward pass has chosen what to let through. */
  final class Gate implements DualLayer {
    private final Trace trace;

    private final RowBuffer changes;
    private final RowBuffer faults;

    private boolean moved;

    Gate(Layer layer) {
      trace = layer.trace(0);
      changes = new RowBuffer(layer.output().size());
      faults = new RowBuffer(layer.input().size());
    }

    @Override
    public Signal forward(Frame frame, Signal input, Pass pass) {
      Matrix value = trace.forward(frame.weights, input.value, pass);
      Matrix change = input.change;
      moved = change != null;
      if (change == null) {
        return new Signal(value, null);
      }
      if (trace instanceof PoolTrace pool) {
        Matrix pooled = changes.rows(value.rows);
        pool.gather(change, pooled);
        return new Signal(value, pooled);
      }
      return new Signal(value, changes.scaled(1, trace.backward(frame.weights, change, null)));
    }

    @Override
    public Fault backward(Frame frame, Fault output) {
      if (!moved) {
        return output;
      }
      Matrix change = faults.scaled(1, trace.backward(frame.weights, output.change, null));
      return new Fault(
          change, output.value == null ? null : trace.backward(frame.weights, output.value, null));
    }
  }
}
