package org.auxin.layer;

import java.util.List;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * One layer's record of one forward pass, and the adjoint of that pass. It changes neither the
 * weights nor the matrices it is given. It refers to its input without copying it, and the matrices
 * it returns are its own, valid until the same method is called again.
 *
 * <p>Errors are per row and gradients are sums over rows: nothing here divides by a batch size.
 */
public abstract class Trace {
  private static final Matrix NOTHING = new Matrix(0, 0);

  private final Layer layer;
  private final int at;
  private final RowBuffer outputs;
  private final RowBuffer inputErrors;
  private Matrix input = NOTHING;
  private Matrix output = NOTHING;
  private Matrix error = NOTHING;
  private Pass lastPass = Pass.PREDICT;

  protected Trace(Layer layer, int at) {
    this.layer = layer;
    this.at = at;
    this.outputs = new RowBuffer(layer.output().size());
    this.inputErrors = new RowBuffer(layer.input().size());
  }

  public final Matrix forward(float[] weights, Matrix rows, Pass pass) {
    input = atOffsetZero(rows);
    lastPass = pass;
    output = compute(weights, input, pass);
    return output;
  }

  /**
   * Takes an error at the output back to the input.
   *
   * @param weights carry the error; any vector of the same layout can stand in for the forward one
   * @param gradient its part for this layer is overwritten; null to skip that work
   */
  public final Matrix backward(float[] weights, Matrix outputError, float @Nullable [] gradient) {
    error = atOffsetZero(outputError);
    return adjoint(weights, error, gradient, true);
  }

  /** As {@link #backward}, for a layer whose input needs no error. */
  public final void gradient(float[] weights, Matrix outputError, float[] gradient) {
    error = atOffsetZero(outputError);
    adjoint(weights, error, gradient, false);
  }

  /**
   * Takes an input as if a forward pass had, without the work. That is all that the adjoint and the
   * gradient of a {@link Linear} layer need.
   */
  public final void assume(Matrix rows) {
    input = atOffsetZero(rows);
  }

  public final Layer layer() {
    return layer;
  }

  /** Where the layer's parameters start. */
  public final int at() {
    return at;
  }

  /** The circumstances of the last forward pass. */
  public final Pass pass() {
    return lastPass;
  }

  public final Matrix input() {
    return input;
  }

  public final Matrix output() {
    return output;
  }

  /** The error at the output in the last backward pass. */
  public final Matrix error() {
    return error;
  }

  /** The traces of the elementary layers in this one, in order. */
  public List<Trace> leaves() {
    return List.of(this);
  }

  protected abstract Matrix compute(float[] weights, Matrix input, Pass pass);

  /** Returns the error at the input, or anything at all unless {@code toInput} is set. */
  protected abstract Matrix adjoint(
      float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput);

  protected final Matrix outputBuffer() {
    return outputs.rows(input.rows);
  }

  protected final Matrix inputErrorBuffer() {
    return inputErrors.rows(input.rows);
  }

  /** Java 17 vectorises a loop only if it uses one index for all its arrays. */
  private static Matrix atOffsetZero(Matrix matrix) {
    return matrix.offset == 0 ? matrix : matrix.copy();
  }
}
