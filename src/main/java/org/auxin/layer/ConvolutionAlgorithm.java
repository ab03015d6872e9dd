package org.auxin.layer;

import org.auxin.math.Matrix;

/** A way to work out a convolution as well as its adjoints. */
interface ConvolutionAlgorithm extends ConvolutionAdjoint {
  void forward(Matrix kernel, Matrix bias, Matrix images, Matrix out);
}
