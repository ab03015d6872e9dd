package org.auxin.network.layer;

import org.auxin.math.Matrix;

/** Room for a batch of rows, which grows to the largest batch and is then reused. */
public final class Buffer {
  private Matrix room;

  public Buffer(int columns) {
    room = new Matrix(0, columns);
  }

  /** A matrix at offset 0, holding whatever it held before. */
  public Matrix rows(int count) {
    if (count > room.rows) {
      room = new Matrix(count, room.columns);
    }
    return room.top(count);
  }
}
