package org.auxin.network;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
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
public record SparseNetwork(int inputs, int units, Sequential rest) {
  /** Splits a network that begins with a dense layer. */
  public static SparseNetwork of(Network network) {
    List<Layer> blocks = network.blocks().layers();
    List<Layer> layers = new ArrayList<>(((Sequential) blocks.get(0)).layers());
    Shape first = layers.get(0).output();
    layers.set(0, new Bias(first));
    layers.addAll(blocks.subList(1, blocks.size()));
    return new SparseNetwork(network.inputs(), first.size(), new Sequential(layers));
  }

  public int matrixSize() {
    return inputs * units;
  }

  /** Gives the outputs for some rows, which last until the next call. One thread uses it. */
  public Function<SparseMatrix, Matrix> predictor(float[] weights) {
    RowBuffer buffer = new RowBuffer(units);
    Tape tape = rest.trace(matrixSize());
    return rows -> {
      Matrix products = buffer.rows(rows.rows());
      rows.times(weights, products);
      return tape.forward(weights, products, Pass.PREDICT);
    };
  }
}
