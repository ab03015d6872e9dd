package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;

import dev.ludovic.netlib.blas.BLAS;
import java.util.Arrays;
import java.util.List;
import org.auxin.Jvm;
import org.junit.jupiter.api.Test;

class BackendTest {
  /** Binds netlib first, as an MLlib stage would, and then multiplies with Auxin. */
  static final class Probe {
    public static void main(String[] arguments) {
      BLAS earlier = BLAS.getInstance();
      Matrix product = new Matrix(1, 1);
      Matrix row = new Matrix(new float[] {3, 4}, 0, 1, 2);
      Blas.timesTransposed(1, row, row, 0, product);
      boolean shared = Backend.get().blas.equals(earlier);
      System.out.println(
          Backend.get().description() + " shared=" + shared + " product=" + product.get(0, 0));
    }
  }

  /** Uses the shared netlib after Auxin, as Breeze or a later MLlib stage would. */
  public static final class LaterProbe {
    public static void main(String[] arguments) {
      double[] twos = new double[5000];
      Arrays.fill(twos, 2);
      double own = Blas.dot(twos, twos);
      System.out.println(own + " " + BLAS.getInstance().ddot(twos.length, twos, 1, twos, 1));
    }
  }

  @Test
  void leavesTheSharedNetlibWorking() throws Exception {
    assertThat(Jvm.withoutSpark(List.of(), LaterProbe.class)).contains("20000.0 20000.0");
  }

  @Test
  void usesTheBundledLibraryEvenIfNetlibWasBoundEarlier() throws Exception {
    assertThat(Jvm.withoutSpark(List.of(), Probe.class))
        .contains("OpenBLAS", "(bundled) shared=false product=25.0");
  }

  @Test
  void fallsBackOnAnotherPlatformAndSaysWhy() throws Exception {
    assertThat(
            Jvm.withoutSpark(
                List.of("-Dorg.bytedeco.javacpp.platform=linux-ppc64le", "-Djava.library.path="),
                Probe.class))
        .contains("BLAS (fallback: the bundled OpenBLAS did not load", "product=25.0");
  }

  @Test
  void followsTheTasksCores() {
    Backend.get().useThreads(2);
    assertThat(Backend.get().threads()).isEqualTo(2);
    Backend.get().useThreads(1);
    assertThat(Backend.get().threads()).isEqualTo(1);
  }
}
