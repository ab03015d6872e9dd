package org.auxin.hashing.train;

import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/** Chooses the hyperplanes that training starts from. With no rounds they are the model. */
public abstract class Initializer {
  /** The signs of the leading principal components; bits beyond the data's width are random. */
  static final Initializer PCA =
      new Initializer() {
        @Override
        Matrix hyperplanes(
            Runner<Shard> runner, FeatureSample sample, PrincipalAxes axes, int bits) {
          Matrix planes = RANDOM.hyperplanes(runner, sample, axes, bits);
          planes.copyFrom(axes.axes().top(Math.min(bits, axes.axes().rows)));
          return planes;
        }
      };

  /** Gaussian hyperplanes through the mean: locality-sensitive hashing. */
  static final Initializer RANDOM =
      new Initializer() {
        @Override
        Matrix hyperplanes(
            Runner<Shard> runner, FeatureSample sample, PrincipalAxes axes, int bits) {
          int width = sample.scaling().width();
          return Matrix.of(
              RandomStreams.gaussians(
                  bits * width, RandomStreams.of(sample.split().seed(), "hyperplanes")),
              bits,
              width);
        }
      };

  Initializer() {}

  /** One hyperplane of scaled space in each row. */
  abstract Matrix hyperplanes(
      Runner<Shard> runner, FeatureSample sample, PrincipalAxes axes, int bits);
}
