package org.auxin.network;

import static org.auxin.math.RowKernels.Chosen.KERNELS;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import org.auxin.layer.Bias;
import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;
import org.auxin.math.SparseMatrix;

/**
 * A network as sparse rows meet it: the first layer's matrix, which leads the flat vector and of
 * which a row touches little, and all that follows, which is dense.
 *
 * @param rest begins with the first layer's bias, and its parameters follow the matrix
 */
public record SparseNetwork(int inputs, int units, Network rest) {
  /** Splits a network that begins with a dense layer. */
  public static SparseNetwork of(Network network) {
    List<Layer> blocks = network.blocks().layers();
    List<Layer> layers = new ArrayList<>(((Sequential) blocks.get(0)).layers());
    Shape first = layers.get(0).output();
    layers.set(0, new Bias(first));
    layers.addAll(blocks.subList(1, blocks.size()));
    Network rest = new Network(new Sequential(layers), network.loss(), network.rule());
    float[] start = network.start();
    return new SparseNetwork(
        network.inputs(),
        first.size(),
        network.continues()
            ? rest.startingFrom(
                Arrays.copyOfRange(start, network.inputs() * first.size(), start.length))
            : rest);
  }

  public int matrixSize() {
    return inputs * units;
  }

  /** Gives the outputs for some rows, which last until the next call. One thread uses it. */
  Function<SparseMatrix, Matrix> predictor(float[] weights) {
    RowBuffer buffer = new RowBuffer(units);
    Tape tape = rest.blocks().trace(matrixSize());
    return rows -> tape.forward(weights, products(rows, weights, buffer), Pass.PREDICT);
  }

  /** Some rows times the first matrix, in a buffer. */
  public static Matrix products(SparseMatrix rows, float[] weights, RowBuffer buffer) {
    Matrix products = buffer.rows(rows.rows());
    rows.times(weights, products);
    return products;
  }

  /**
   * Adds {@code scale * inputs' errors} to a gradient, in which {@code rows} gives each input's
   * row.
   */
  public static void addGradient(
      SparseMatrix inputs, Matrix errors, float scale, float[] gradient, IntUnaryOperator rows) {
    for (int row = 0; row < inputs.rows(); row++) {
      for (int at = inputs.start(row); at < inputs.start(row + 1); at++) {
        int to = rows.applyAsInt(inputs.column(at)) * errors.columns;
        KERNELS.addScaled(
            scale * inputs.value(at), errors.data, errors.start(row), gradient, to, errors.columns);
      }
    }
  }
}
