package org.auxin.covariance;

import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import org.auxin.SharedData;
import org.auxin.math.DoubleVectors;

/** The colon tissue samples of Alon and others. */
public final class Genes {
  private Genes() {}

  /** The logarithms of the first genes' intensities. */
  public static float[][] logarithms(int genes) throws IOException {
    return Files.readAllLines(SharedData.path("genes/alon.csv")).stream()
        .skip(1)
        .map(
            line ->
                Arrays.stream(line.split(",", -1))
                    .limit(genes)
                    .mapToDouble(cell -> Math.log(Double.parseDouble(cell)))
                    .toArray())
        .map(DoubleVectors::rounded)
        .toArray(float[][]::new);
  }
}
