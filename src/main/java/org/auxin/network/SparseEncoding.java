package org.auxin.network;

import java.io.Serializable;
import org.auxin.math.Rows;
import org.auxin.math.SparseMatrix;

/** Turns a row of raw features into the non-zero inputs of a network, and never centres them. */
public interface SparseEncoding extends Serializable {
  /** The length of a raw row. */
  int features();

  /** The number of the network's inputs. */
  int inputs();

  /** Adds a row's inputs to the row that a matrix is making. */
  void addTo(Rows rows, int row, SparseMatrix out);

  /** For rows that have been encoded already, as those of a training run are. */
  record Encoded(int inputs) implements SparseEncoding {
    @Override
    public int features() {
      return inputs;
    }

    @Override
    public void addTo(Rows rows, int row, SparseMatrix out) {
      rows.addTo(row, out);
    }
  }
}
