package org.auxin.network.codec;

import java.util.SplittableRandom;
import java.util.function.LongFunction;
import org.auxin.compress.Compressor;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Codec;
import org.auxin.network.ToyProblems;
import org.auxin.rounds.Bundle;

/** Vectors, and sums over them in double precision, for the tests of codecs. */
final class TestVectors {
  private TestVectors() {}

  static Codec codec(String settings) {
    return ToyProblems.config(settings).codec();
  }

  static float[] gaussians(int count, long seed) {
    return Matrix.of(RandomStreams.gaussians(count, new SplittableRandom(seed)), 1, count).data;
  }

  /** What a receiver makes of the bytes that were sent. */
  static float[] sent(Compressor compressor, float[] values, long key) {
    float[] out = new float[values.length];
    compressor.unpack(compressor.pack(values, values.length, key).copy(), out, out.length);
    return out;
  }

  static long bytes(Bundle packed) {
    return packed.tensors().values().stream().mapToLong(tensor -> tensor.bytes()).sum();
  }

  static double square(float[] values) {
    return distance(values, new float[values.length]);
  }

  /** The squared distance. */
  static double distance(float[] first, float[] second) {
    double sum = 0;
    for (int i = 0; i < first.length; i++) {
      sum += Math.pow((double) first[i] - second[i], 2);
    }
    return sum;
  }

  /**
   * An estimator's errors over many keys.
   *
   * @param bias the squared distance of the mean estimate from the truth
   * @param error the mean squared distance of an estimate from the truth
   */
  record Errors(double bias, double error, int trials) {
    static Errors of(float[] truth, int trials, LongFunction<float[]> estimate) {
      float[] mean = new float[truth.length];
      double error = 0;
      for (int trial = 0; trial < trials; trial++) {
        float[] guess = estimate.apply(RandomStreams.mix(7, trial));
        error += distance(guess, truth) / trials;
        for (int i = 0; i < mean.length; i++) {
          mean[i] += guess[i] / trials;
        }
      }
      return new Errors(distance(mean, truth), error, trials);
    }

    /** About 1 for an unbiased estimator, and growing with the trials for any other. */
    double biasOverChance() {
      return bias * trials / error;
    }
  }
}
