package org.auxin.hashing;

import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.search.VectorBatch;

/** Gives vectors their codes, a batch at a time. It has buffers, so it serves one thread. */
public abstract class BatchEncoder {
  private final int bits;
  private final int capacity;
  private final VectorBatch batch;

  protected BatchEncoder(CodeModel model, int capacity) {
    bits = model.bits();
    this.capacity = capacity;
    batch = new VectorBatch(model.scaling(), capacity);
  }

  /** Encodes scaled rows into {@code codes}, from row {@code first} on. It may round the rows. */
  public abstract void encode(Matrix x, Codes codes, int first);

  public final Codes encode(Rows rows) {
    Codes codes = new Codes(rows.count(), bits);
    for (int from = 0; from < rows.count(); from += capacity) {
      encode(batch.read(rows, from), codes, from);
    }
    return codes;
  }

  /** The code of one vector, in FAISS's bit order. */
  public final byte[] encode(Row vector) {
    Rows.Builder one = new Rows.Builder(vector.width());
    one.add(vector);
    return encode(one.build()).toBytes(0);
  }
}
