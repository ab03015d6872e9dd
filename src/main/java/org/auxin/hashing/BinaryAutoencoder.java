package org.auxin.hashing;

import java.util.Optional;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.Metric;
import org.auxin.search.VectorScaling;

/**
 * A trained model of binary codes.
 *
 * @param beamWidth 0 if a vector's code is its hash; otherwise codes are optimized, found by a
 *     search of this width for the best reconstruction
 */
public record BinaryAutoencoder(
    VectorScaling scaling, RbfKernel kernel, HashFunction hash, Decoder decoder, int beamWidth)
    implements CodeModel {

  @Override
  public int bits() {
    return decoder.bits();
  }

  @Override
  public Optional<String> whyNotHamming() {
    return scaling.metric() == Metric.DOT
        ? Optional.of("a count of bits cannot stand for the inner product of --metric dot")
        : Optional.empty();
  }

  @Override
  public Encoder encoder(int capacity) {
    return new Encoder(this, capacity);
  }

  public boolean isOptimized() {
    return beamWidth > 0;
  }

  public BinaryAutoencoder with(HashFunction newHash, Decoder newDecoder) {
    return new BinaryAutoencoder(scaling, kernel, newHash, newDecoder, beamWidth);
  }

  public BinaryAutoencoder withBeamWidth(int width) {
    return new BinaryAutoencoder(scaling, kernel, hash, decoder, width);
  }

  @Override
  public float[] decode(byte[] code) {
    Codes codes = new Codes(1, bits());
    codes.setBytes(0, code);
    Matrix signs = new Matrix(1, bits());
    codes.getSigns(0, 0, bits(), signs.data, 0);
    float[] vector = decoder.centre().clone();
    Blas.times(1, signs, decoder.basis(), 1, new Matrix(vector, 0, 1, width()));
    for (int i = 0; i < vector.length; i++) {
      vector[i] = vector[i] / scaling.factor() + scaling.mean()[i];
    }
    return vector;
  }

  @Override
  public Bundle toBundle() {
    Bundle bundle =
        scaling
            .toBundle()
            .put("encoder.weight", hash.weights())
            .put("encoder.bias", hash.biases())
            .put("decoder.weight", decoder.basis())
            .put("decoder.bias", decoder.centre());
    if (!kernel.isLinear()) {
      bundle
          .put("kernel.centres", kernel.centres())
          .put("kernel.bandwidth", new float[] {kernel.bandwidth()})
          .put("kernel.offsets", kernel.offsets());
    }
    return isOptimized() ? bundle.putCount("search.width", beamWidth) : bundle;
  }

  public static BinaryAutoencoder of(Bundle bundle) {
    VectorScaling scaling = VectorScaling.of(bundle);
    RbfKernel kernel = RbfKernel.linear(scaling.width());
    if (bundle.has("kernel.centres")) {
      Matrix centres = bundle.matrix("kernel.centres");
      kernel =
          new RbfKernel(
              centres, bundle.floats("kernel.bandwidth")[0], bundle.floats("kernel.offsets"));
    }
    return new BinaryAutoencoder(
        scaling,
        kernel,
        new HashFunction(bundle.matrix("encoder.weight"), bundle.floats("encoder.bias")),
        new Decoder(bundle.matrix("decoder.weight"), bundle.floats("decoder.bias")),
        bundle.has("search.width") ? bundle.integer("search.width") : 0);
  }
}
