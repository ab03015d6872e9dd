package org.auxin.hashing;

import java.util.function.BiConsumer;
import org.auxin.math.Matrix;

/** The encoder of a binary autoencoder, which hashes or searches. */
public final class Encoder extends BatchEncoder {

  private final Matrix values;

  /** From scaled rows to values whose signs are the bits. */
  private final BiConsumer<Matrix, Matrix> method;

  /** An encoder that works on {@code capacity} rows at a time. */
  public Encoder(BinaryAutoencoder model, int capacity) {
    super(model, capacity);
    values = new Matrix(capacity, model.bits());
    method = model.isOptimized() ? searching(model, capacity) : hashing(model, capacity);
  }

  @Override
  public void encode(Matrix x, Codes codes, int first) {
    Matrix signs = signs(x);
    for (int row = 0; row < x.rows; row++) {
      codes.setSigns(first + row, signs.data, signs.start(row));
    }
  }

  /** Values whose signs are the bits of scaled rows, valid until the next call. */
  public Matrix signs(Matrix x) {
    Matrix signs = values.top(x.rows);
    method.accept(x, signs);
    return signs;
  }

  private static BiConsumer<Matrix, Matrix> hashing(BinaryAutoencoder model, int capacity) {
    RbfKernel.Expander features = model.kernel().expander(capacity);
    AffineMap margins = model.hash().margins();
    return (x, out) -> {
      Matrix expanded = features.expand(x);
      margins.apply(expanded, out);
      model.hash().settle(expanded, out);
    };
  }

  private static BiConsumer<Matrix, Matrix> searching(BinaryAutoencoder model, int capacity) {
    double[] gram = model.decoder().gram();
    Decoder.Projector projector = model.decoder().projector(capacity);
    BeamSearch beam = new BeamSearch(gram, model.bits(), model.beamWidth(), capacity);
    CoordinateDescent sweeps = new CoordinateDescent(gram, model.bits(), capacity);
    return (x, out) -> {
      Matrix targets = projector.targets(x);
      beam.find(targets, out);
      sweeps.improve(targets, out);
    };
  }
}
