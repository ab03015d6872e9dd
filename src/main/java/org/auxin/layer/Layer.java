package org.auxin.layer;

import java.io.Serializable;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A function with parameters. A layer holds neither weights nor activations: weights lie in the
 * caller's flat vector from some offset {@code at}, and a forward pass lives in a {@link Trace}. So
 * any run of layers can have a vector of its own, and any number of passes can be alive at once.
 */
public interface Layer extends Serializable {
  Shape input();

  /** The input's shape, unless the layer changes it. */
  default Shape output() {
    return input();
  }

  /** The number of its values in the flat vector. */
  default int parameters() {
    return 0;
  }

  default List<ParameterSpec> parameterSpecs(String prefix, int at) {
    return List.of();
  }

  /** Draws starting weights into a vector of zeros. */
  default void initialise(float[] weights, int at, SplittableRandom random) {}

  Trace trace(int at);
}
