package org.auxin.math;

import dev.ludovic.netlib.blas.BLAS;
import dev.ludovic.netlib.blas.NativeBLAS;
import dev.ludovic.netlib.lapack.LAPACK;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.openblas.global.openblas_nolapack;

/**
 * The BLAS and LAPACK of this JVM, chosen once: the bundled OpenBLAS, else the system's library,
 * else Java.
 */
public final class Backend {
  /** Set this system property to {@code system} to pass over the bundled OpenBLAS. */
  public static final String PROPERTY = "auxin.blas";

  private static final Backend CHOSEN = choose();

  final BLAS blas;
  final LAPACK lapack;
  private final String fallbackReason;
  private final boolean wide;
  private volatile int threads = 1;

  private Backend(BLAS blas, LAPACK lapack, String fallbackReason) {
    this.blas = blas;
    this.lapack = lapack;
    this.fallbackReason = fallbackReason;
    wide = fallbackReason.isEmpty() && Avx512Kernels.areInUse();
  }

  public static Backend get() {
    return CHOSEN;
  }

  public boolean isBundled() {
    return fallbackReason.isEmpty();
  }

  /** The library in use and, when it is not the bundled one, the reason. */
  public String description() {
    if (isBundled()) {
      return openblas_nolapack.OPENBLAS_VERSION.trim() + " (bundled)";
    }
    String library = blas instanceof NativeBLAS ? "system BLAS" : "Java BLAS";
    return library + " (fallback: " + fallbackReason + ")";
  }

  /** The threads that one matrix product uses, or 0 where the library does not tell. */
  public int threads() {
    return isBundled() ? openblas_nolapack.blas_get_num_threads() : 0;
  }

  /** Keeps a product to the cores of its task, so that tasks do not fight for them. */
  public synchronized void useThreads(int count) {
    if (isBundled() && count != threads) {
      openblas_nolapack.blas_set_num_threads(count);
      threads = count;
    }
  }

  /** Whether small products run on kernels that read their operands where they lie. */
  boolean favoursSmallProducts() {
    return wide && threads == 1;
  }

  private static Backend choose() {
    String reason;
    if ("system".equals(System.getProperty(PROPERTY))) {
      reason = "-D" + PROPERTY + "=system is set";
    } else {
      try {
        String library = unpackOpenBlas();
        openblas_nolapack.blas_set_num_threads(1);
        return new Backend(
            NetlibLoader.bind(BLAS.class, library), NetlibLoader.bind(LAPACK.class, library), "");
      } catch (IOException | ReflectiveOperationException | RuntimeException | LinkageError e) {
        String platform = System.getProperty("os.name") + " " + System.getProperty("os.arch");
        Throwable cause = e;
        while (cause.getCause() != null) {
          cause = cause.getCause();
        }
        reason = "the bundled OpenBLAS did not load on " + platform + ": " + cause + remedy(cause);
      }
    }
    Backend fallback = new Backend(BLAS.getInstance(), LAPACK.getInstance(), reason);
    System.getLogger(Backend.class.getName())
        .log(System.Logger.Level.WARNING, "Auxin runs on " + fallback.description());
    return fallback;
  }

  private static String remedy(Throwable cause) {
    return String.valueOf(cause)
            .matches(
                "(?s).*(failed to map segment|not permitted|Permission denied|Read-only|Could not create the cache).*")
        ? "; give the JVM -Djava.io.tmpdir=DIR and -Dorg.bytedeco.javacpp.cachedir=DIR, with a folder that it may write to and that is not mounted noexec"
        : "";
  }

  private static String unpackOpenBlas() throws IOException {
    File folder = new File(Loader.load(openblas_nolapack.class)).getParentFile();
    // JavaCPP unpacks the whole library, LAPACK included, under these names.
    for (String name : new String[] {"libopenblas_nolapack.so.0", "libopenblas_nolapack.0.dylib"}) {
      File library = new File(folder, name);
      if (library.isFile()) {
        return library.getAbsolutePath();
      }
    }
    throw new FileNotFoundException("no OpenBLAS library in " + folder);
  }
}
