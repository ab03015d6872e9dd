package org.auxin.network.rule.local;

import java.util.List;
import org.auxin.layer.Loss;
import org.auxin.layer.Matrices;
import org.auxin.layer.Pass;
import org.auxin.layer.Residual;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.optim.MovingAverages;

/**
 * The forward and backward passes of one module and its auxiliary head. No error ever leaves it.
 */
final class Module {
  final int index;
  final int count;

  private final List<Trace> body;
  private final Trace head;
  private final Loss loss;
  private final RowBuffer headErrors;
  private final RowBuffer movements;
  private final RowBuffer pushed;

  Module(int index, int count, List<Trace> body, Trace head, Loss loss) {
    this.index = index;
    this.count = count;
    this.body = body;
    this.head = head;
    this.loss = loss;
    headErrors = new RowBuffer(head.layer().output().size());
    int widest = body.stream().mapToInt(trace -> trace.layer().output().size()).max().orElseThrow();
    movements = new RowBuffer(widest);
    pushed = new RowBuffer(widest);
  }

  boolean isLast() {
    return index == count - 1;
  }

  /** The body's blocks, whose parameters start at {@link #at}. */
  Sequential body() {
    return new Sequential(body.stream().map(Trace::layer).toList());
  }

  int at() {
    return body.get(0).at();
  }

  int classes() {
    return head.layer().output().size();
  }

  Matrix forward(float[] weights, Matrix input, Pass pass) {
    Matrix rows = input;
    for (Trace trace : body) {
      rows = trace.forward(weights, rows, pass);
    }
    return rows;
  }

  /**
   * Fills in the batch's losses and the gradient of the head, and returns the error at the body's
   * output, both for the head's loss times a weight.
   */
  Matrix judge(float[] weights, Matrix output, Batch batch, float weight, float[] gradient) {
    Matrix error = headErrors.rows(batch.count());
    batch.judge(loss, head.forward(weights, output, batch.pass()), error);
    MovingAverages.scale(weight, error.data, error.data);
    return head.backward(weights, error, gradient);
  }

  /**
   * Takes an error back through the body, as far as its input.
   *
   * @param kinetic each residual block without a projection adds {@code kinetic / 2} times the mean
   *     square of its output less its input to the loss
   */
  void backward(float[] weights, Matrix outputError, float kinetic, float[] gradient) {
    Matrix error = outputError;
    for (int i = body.size() - 1; i >= 0; i--) {
      Trace trace = body.get(i);
      boolean penalised =
          kinetic != 0 && trace.layer() instanceof Residual block && block.hasIdentityShortcut();
      Matrix push = penalised ? push(trace, kinetic) : error;
      Matrix arriving = error;
      if (penalised) {
        arriving = shaped(pushed, error);
        arriving.copyFrom(error);
        Matrices.add(1, push, arriving);
      }
      if (i == 0) {
        trace.gradient(weights, arriving, gradient);
      } else {
        error = trace.backward(weights, arriving, gradient);
        if (penalised) {
          // The penalty enters the branch alone, but the block has also passed it down its skip.
          Blas.axpy(error.size(), -1, push.data, 0, error.data, 0);
        }
      }
    }
  }

  private Matrix push(Trace block, float kinetic) {
    float[] output = block.output().data;
    float[] input = block.input().data;
    Matrix push = shaped(movements, block.output());
    float scale = kinetic / (float) push.columns;
    for (int i = 0, size = push.size(); i < size; i++) {
      push.data[i] = scale * (output[i] - input[i]);
    }
    return push;
  }

  private static Matrix shaped(RowBuffer buffer, Matrix like) {
    return new Matrix(buffer.rows(like.rows).data, 0, like.rows, like.columns);
  }
}
