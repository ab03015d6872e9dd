package org.auxin.model;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.auxin.error.UserException;
import org.auxin.hashing.BatchEncoder;
import org.auxin.hashing.CodeModel;
import org.auxin.hashing.Codes;
import org.auxin.math.Rows;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredHash;
import org.auxin.search.VectorBatch;

/**
 * A saved hash model that encodes with no SparkSession and no Spark on the class path. It is safe
 * for any number of threads. Bit i of a code is bit {@code i % 8} of byte {@code i / 8}, as in
 * FAISS.
 */
public final class HashEncoder {
  private final CodeModel model;
  private final Queue<BatchEncoder> idle = new ConcurrentLinkedQueue<>();

  private HashEncoder(CodeModel model) {
    this.model = model;
  }

  /**
   * Loads a model folder from the local file system.
   *
   * @throws IllegalArgumentException if it holds no sound hash model
   */
  public static HashEncoder load(Path folder) throws IOException {
    return new HashEncoder(
        StoredHash.open(
            ModelFolder.expect(StoredHash.KIND, ModelFolder.read(folder), folder.toString())));
  }

  public int bits() {
    return model.bits();
  }

  /** The length of a vector. */
  public int features() {
    return model.width();
  }

  public byte[] encode(float[] vector) {
    return encode(new float[][] {vector})[0];
  }

  /** Many vectors in one call are much faster than one in each of many. */
  public byte[][] encode(float[][] vectors) {
    Rows.Builder rows = new Rows.Builder(features());
    for (int i = 0; i < vectors.length; i++) {
      rows.add(RowChecks.checked(vectors[i], i, features()));
    }
    BatchEncoder encoder = idle.poll();
    if (encoder == null) {
      encoder = model.encoder(VectorBatch.ROWS);
    }
    Codes codes = encoder.encode(rows.build());
    idle.add(encoder);
    byte[][] bytes = new byte[vectors.length][];
    Arrays.setAll(bytes, codes::toBytes);
    return bytes;
  }

  /**
   * The vector that a code stands for. Asymmetric ranking measures the distance to this. Under
   * cosine it approximates the unit vector.
   */
  public float[] decode(byte[] code) {
    if (code.length != Codes.bytesFor(bits())) {
      throw UserException.of(
          "The code has %d bytes, but this model's codes have %d. Decode with the model that encoded.",
          code.length, Codes.bytesFor(bits()));
    }
    return model.decode(code);
  }
}
