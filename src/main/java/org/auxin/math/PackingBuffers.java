package org.auxin.math;

import dev.ludovic.netlib.blas.BLAS;

/**
 * Makes the system map the start of the buffers in which OpenBLAS packs its operands.
 *
 * <p>Its kernels prefetch well past what has been packed. If nothing has ever written there, each
 * prefetch walks the page tables in vain, and a product of 64 by 784 by 256 can take almost three
 * times as long. Only a far larger product would fill those pages by itself.
 *
 * <p>OpenBLAS lends a call the first buffer that is free, so one cannot be asked for by number.
 * Instead each thread writes to whichever it gets, before its first product, its second, its fourth
 * and so on. That soon reaches all buffers that are much used.
 */
final class PackingBuffers {
  /** Two megabytes hold the first operand's block, and the reach of the prefetches after it. */
  private static final int FLOATS = 1 << 19;

  /** A smaller product is not worth even the counting. */
  private static final long MIN_MULTIPLICATIONS = 250_000;

  private static final float[] ZEROS = new float[FLOATS];
  private static final ThreadLocal<long[]> PRODUCTS = ThreadLocal.withInitial(() -> new long[1]);

  private PackingBuffers() {}

  static void beforeProduct(BLAS library, long multiplications) {
    if (multiplications >= MIN_MULTIPLICATIONS && Long.bitCount(++PRODUCTS.get()[0]) == 1) {
      // A rank-one update first copies a strided vector to the buffer. This one adds zero to zero.
      library.sger(FLOATS, 1, 1, ZEROS, -1, ZEROS, 1, ZEROS, FLOATS);
    }
  }
}
