package org.auxin.math;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Constructor;
import java.util.function.Function;

/**
 * Chooses between the two forms of some loops. That on Java's Vector API is a subclass of the
 * scalar one, with "Vector" before its name. It is compiled apart, since its module is not there by
 * default.
 */
public final class VectorApi {
  private static final String MODULE = "jdk.incubator.vector";

  private VectorApi() {}

  /** The vector form if it would be fast in this JVM, or else the scalar one, which is told why. */
  public static <T> T choose(Class<T> type, Function<String, T> scalar) {
    String reason = "Java was started without --add-modules=" + MODULE;
    try {
      if (ModuleLayer.boot().findModule(MODULE).isPresent()) {
        HotSpotDiagnosticMXBean options =
            ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        if (options.getVMOption("TieredStopAtLevel").getValue().equals("4")) {
          return vectorised(type);
        }
        reason = "the optimising compiler is off, and vectors are slow without it";
      }
    } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
      reason = String.valueOf(e.getCause() == null ? e : e.getCause());
    }
    return scalar.apply(reason);
  }

  static <T> T vectorised(Class<T> type) throws ReflectiveOperationException {
    Constructor<? extends T> constructor =
        Class.forName(type.getPackageName() + ".Vector" + type.getSimpleName())
            .asSubclass(type)
            .getDeclaredConstructor();
    constructor.setAccessible(true);
    return constructor.newInstance();
  }
}
