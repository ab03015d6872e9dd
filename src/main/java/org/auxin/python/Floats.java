package org.auxin.python;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.auxin.ml.VectorIndex;

/** Floats in the form that reaches Python in one piece. */
public final class Floats {
  private Floats() {}

  /** An index's centroids, as little-endian bytes. */
  public static byte[] packed(VectorIndex index) {
    float[] values = index.centroids();
    ByteBuffer bytes =
        ByteBuffer.allocate(Float.BYTES * values.length).order(ByteOrder.LITTLE_ENDIAN);
    bytes.asFloatBuffer().put(values);
    return bytes.array();
  }
}
