package org.auxin.math;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Tells whether OpenBLAS runs its AVX-512 kernels, which its Java bindings cannot be asked. */
final class Avx512Kernels {
  private static final List<String> NAMES = List.of("skylakex", "cooperlake", "sapphirerapids");

  private Avx512Kernels() {}

  static boolean areInUse() {
    String chosen = System.getenv("OPENBLAS_CORETYPE");
    if (chosen != null && !NAMES.contains(chosen.toLowerCase(Locale.ROOT))) {
      return false;
    }
    try (Stream<String> lines = Files.lines(Path.of("/proc/cpuinfo"))) {
      return lines.anyMatch(line -> line.startsWith("flags") && line.contains(" avx512vl"));
    } catch (IOException notLinux) {
      return false;
    }
  }
}
