package org.auxin.network.codec;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/** Sends every value as it is. */
public record Uncompressed() implements Codec, Coder {
  public static final Entry<Codec> ENTRY =
      new Entry<>("none", "32 bits a value", "", List.of(), settings -> new Uncompressed());

  @Override
  public Coder open(Bundle state) {
    return this;
  }

  @Override
  public Bundle pack(float[] values, int from, int count, String stream, long key) {
    return new Bundle().put("values", new Matrix(values, from, count, 1));
  }

  @Override
  public void addTo(Bundle packed, float[] sums, int from) {
    Matrix values = packed.matrix("values");
    Blas.axpy(values.size(), 1, values.data, values.offset, sums, from);
  }
}
