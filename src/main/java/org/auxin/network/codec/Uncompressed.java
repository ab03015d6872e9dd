package org.auxin.network.codec;

import java.util.List;
import org.auxin.compress.Compressor;
import org.auxin.config.MethodEntry;
import org.auxin.math.Matrix;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.rounds.Bundle;

/** Sends every value as it is. */
public record Uncompressed() implements Codec, Compressor {
  public static final MethodEntry<Codec> ENTRY =
      new MethodEntry<>("none", "32 bits a value", "", List.of(), settings -> new Uncompressed());

  static final String VALUES = "floats";

  @Override
  public Compressor compressor() {
    return this;
  }

  @Override
  public ErrorFeedbackConfig errorFeedback() {
    return new ErrorFeedbackConfig(0, false);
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
