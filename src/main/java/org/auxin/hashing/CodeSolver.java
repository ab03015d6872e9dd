package org.auxin.hashing;

import org.auxin.math.Matrix;

/**
 * Chooses for each row the code z of -1s and +1s that makes {@code z'G z - 2 t.z} small, with G and
 * t as in {@link Decoder}. A solver has buffers, so it serves one thread.
 */
public interface CodeSolver {
  /**
   * Replaces each code by one that is no worse.
   *
   * @param targets a row of t for each code
   * @param codes the codes to start from, as -1 and +1
   */
  void improve(Matrix targets, Matrix codes);
}
