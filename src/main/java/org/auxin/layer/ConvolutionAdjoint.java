package org.auxin.layer;

import org.auxin.math.Matrix;

/** A way to take a convolution's errors back. It serves one thread. */
interface ConvolutionAdjoint {
  /** Overwrites the gradients of the kernel and of the bias. */
  void toWeights(Matrix images, Matrix error, Matrix kernel, Matrix bias);

  /** Overwrites the error of the input. */
  void toInput(Matrix kernel, Matrix error, Matrix below);
}
