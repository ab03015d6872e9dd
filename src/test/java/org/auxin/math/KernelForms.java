package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.InvocationTargetException;
import org.junit.jupiter.api.Assumptions;

/** Gives tests the vector form of some kernels, to hold beside the scalar one. */
public final class KernelForms {
  private KernelForms() {}

  /** Skips the calling test on a processor whose vectors are too narrow. */
  public static <T> T vector(Class<T> type) throws ReflectiveOperationException {
    try {
      return VectorApi.vectorised(type);
    } catch (InvocationTargetException narrowProcessor) {
      assertThat(narrowProcessor).hasCauseInstanceOf(UnsupportedOperationException.class);
      return Assumptions.abort(narrowProcessor.getCause().getMessage());
    }
  }
}
