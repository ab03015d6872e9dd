package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.InvocationTargetException;
import java.util.Optional;

/** Gives tests the vector form of some kernels, to hold beside the scalar one. */
public final class KernelForms {
  private KernelForms() {}

  /** Empty on a processor whose vectors are too narrow. */
  public static <T> Optional<T> vector(Class<T> type) throws ReflectiveOperationException {
    try {
      return Optional.of(VectorApi.vectorised(type));
    } catch (InvocationTargetException narrowProcessor) {
      assertThat(narrowProcessor).hasCauseInstanceOf(UnsupportedOperationException.class);
      return Optional.empty();
    }
  }
}
