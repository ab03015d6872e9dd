package org.auxin.network.codec;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/** Sends every value as it is. */
public record Uncompressed() implements Codec, Packer {
  public static final Entry<Codec> ENTRY =
      new Entry<>("none", "32 bits a value", "", List.of(), settings -> new Uncompressed());

  static final String VALUES = "floats";

  @Override
  public Packer packer() {
    return this;
  }

  @Override
  public Handling handling() {
    return new Handling(0, false);
  }

  @Override
  public Bundle pack(float[] values, int count, long key) {
    return of(values, 0, count);
  }

  @Override
  public void unpack(Bundle packed, float[] out, int count) {
    Matrix values = packed.matrix(VALUES);
    System.arraycopy(values.data, values.offset, out, 0, count);
  }

  static Bundle of(float[] values, int from, int count) {
    return new Bundle().put(VALUES, new Matrix(values, from, count, 1));
  }
}
