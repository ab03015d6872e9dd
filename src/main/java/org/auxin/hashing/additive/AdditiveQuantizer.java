package org.auxin.hashing.additive;

import java.util.List;
import java.util.Optional;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorCodec;
import org.auxin.search.VectorScaling;
import org.jspecify.annotations.Nullable;

/**
 * A trained model of additive codes. A row's code depends on its values alone: not on its place in
 * a batch, nor on the BLAS. Threads may share a quantizer.
 */
public final class AdditiveQuantizer implements CodeModel, VectorCodec {

  private final VectorScaling scaling;
  private final Codebooks codebooks;
  private final int tries;

  // These are made on first use, since a task that only encodes or only decodes needs one of them.
  private transient @Nullable List<PairCosts> costs;
  private transient @Nullable Reconstruction reconstruction;

  /** A quantizer whose search redraws a byte {@code tries} times for each piece of a vector. */
  public AdditiveQuantizer(VectorScaling scaling, Codebooks codebooks, int tries) {
    this.scaling = scaling;
    this.codebooks = codebooks;
    this.tries = tries;
  }

  public static AdditiveQuantizer of(Bundle bundle) {
    return new AdditiveQuantizer(
        VectorScaling.of(bundle), Codebooks.of(bundle), bundle.integer("search.tries"));
  }

  @Override
  public Bundle toBundle() {
    Bundle bundle = codebooks.toBundle().putCount("search.tries", tries);
    scaling.toBundle().tensors().forEach(bundle::put);
    return bundle;
  }

  @Override
  public VectorScaling scaling() {
    return scaling;
  }

  public Codebooks codebooks() {
    return codebooks;
  }

  @Override
  public int bytes() {
    return codebooks.bytes();
  }

  @Override
  public int bits() {
    return Byte.SIZE * bytes();
  }

  @Override
  public Optional<String> whyNotHamming() {
    return Optional.of("each byte of an additive code names a codeword, and its bits mean nothing");
  }

  @Override
  public BatchEncoder encoder(int capacity) {
    CodeSearch search = new CodeSearch(codebooks, costs(), tries, capacity);
    byte[] found = new byte[capacity * bytes()];
    byte[] code = new byte[bytes()];
    return new BatchEncoder(this, capacity) {
      @Override
      public void encode(Matrix x, Codes codes, int first) {
        search.find(x, found, 0);
        for (int row = 0; row < x.rows; row++) {
          System.arraycopy(found, row * code.length, code, 0, code.length);
          codes.setBytes(first + row, code);
        }
      }
    };
  }

  @Override
  public byte[] encode(float[] vectors, int count) {
    int capacity = Math.min(count, VectorBatch.ROWS);
    CodeSearch search = new CodeSearch(codebooks, costs(), tries, capacity);
    VectorBatch batch = new VectorBatch(scaling, capacity);
    Matrix all = new Matrix(vectors, 0, count, width());
    byte[] codes = new byte[Math.multiplyExact(count, bytes())];
    for (int from = 0; from < count; from += capacity) {
      search.find(batch.read(all, from), codes, from * bytes());
    }
    return codes;
  }

  @Override
  public float[] decode(byte[] code) {
    float[] vector = new float[width()];
    decode(code, 0, 1, vector);
    return vector;
  }

  @Override
  public void decode(byte[] codes, int first, int count, float[] vectors) {
    reconstruction().decode(codes, first, new Matrix(vectors, 0, count, width()));
  }

  /** The squared norm of the scaled vector that each code stands for. */
  public float[] squaredNorms(Codes codes) {
    return reconstruction().squaredNorms(codes);
  }

  private synchronized List<PairCosts> costs() {
    if (costs == null) {
      costs = codebooks.pieces().stream().map(PairCosts::new).toList();
    }
    return costs;
  }

  private synchronized Reconstruction reconstruction() {
    if (reconstruction == null) {
      reconstruction = new Reconstruction(scaling, codebooks);
    }
    return reconstruction;
  }
}
