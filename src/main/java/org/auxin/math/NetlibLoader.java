package org.auxin.math;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.net.URL;
import org.jspecify.annotations.Nullable;

/**
 * Loads a private copy of netlib's JNI classes.
 *
 * <p>netlib binds to a native library once per class loader, on first use. Any MLlib stage that ran
 * before Auxin has therefore fixed the shared copy, often to plain Java. A private copy can still
 * bind to the bundled OpenBLAS, and leaves the application's own binding as it was.
 *
 * <p>A shared copy that is not yet bound is bound to the same library. A system OpenBLAS loaded
 * later would be linked against the bundled one, which has the same soname and another layout, and
 * would give MLlib and Breeze wrong sums or crash.
 */
final class NetlibLoader extends ClassLoader {
  private static final String NETLIB = "dev.ludovic.netlib.";

  /**
   * Where the build puts the copy. Spark has a netlib of its own, of any version and for newer
   * systems.
   */
  private static final String COPY = "org/auxin/math/netlib/";

  private NetlibLoader() {
    super(NetlibLoader.class.getClassLoader());
  }

  /**
   * Binds {@code api}, netlib's BLAS or LAPACK interface, to the shared library at {@code path}.
   */
  static <T> T bind(Class<T> api, String path) throws ReflectiveOperationException {
    String property = api.getPackageName() + ".nativeLibPath";
    String earlier = System.setProperty(property, path);
    try {
      String name = api.getPackageName() + ".JNI" + api.getSimpleName();
      Method instance = Class.forName(name, true, new NetlibLoader()).getMethod("getInstance");
      instance.setAccessible(true);
      T bound = api.cast(instance.invoke(null));
      if (earlier == null) {
        bindShared(name, api.getClassLoader());
      }
      return bound;
    } finally {
      if (earlier == null) {
        System.clearProperty(property);
      } else {
        System.setProperty(property, earlier);
      }
    }
  }

  private static void bindShared(String name, ClassLoader loader) throws ClassNotFoundException {
    try {
      Class.forName(name, true, loader);
    } catch (LinkageError alreadyTried) {
      // The application has looked for a native library before, found none, and uses Java's.
    }
  }

  @Override
  public @Nullable URL getResource(String name) {
    return getParent().getResource(COPY + name);
  }

  @Override
  protected synchronized Class<?> loadClass(String name, boolean resolve)
      throws ClassNotFoundException {
    // The interfaces stay shared, so that callers can use what the private classes implement.
    if (!name.startsWith(NETLIB) || getResource(name.replace('.', '/')) == null) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) {
      return loaded;
    }
    try (InputStream in = getResourceAsStream(name.replace('.', '/'))) {
      if (in == null) {
        throw new ClassNotFoundException(name);
      }
      byte[] code = in.readAllBytes();
      return defineClass(name, code, 0, code.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
