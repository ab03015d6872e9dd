package org.auxin.math;

import java.io.Serializable;
import java.util.SplittableRandom;

/**
 * Seeded vectors that behave like embeddings: clusters in a subspace whose directions matter
 * unequally, turned away from the axes, plus a little noise. A row depends only on the seed and its
 * number, so any partition can make any row.
 */
public final class SyntheticVectors implements Serializable {
  private static final int CLUSTERS = 40;
  private static final double DECAY = 0.8;
  private static final double NOISE = 0.05;

  private final long seed;
  private final int width;
  private final int rank;
  private final double[] centres;
  private final double[] directions;

  public SyntheticVectors(long seed, int width) {
    this.seed = seed;
    this.width = width;
    rank = (width + 1) / 2;
    centres = RandomStreams.gaussians(CLUSTERS * rank, RandomStreams.of(seed, "centres"));
    directions = RandomStreams.gaussians(rank * width, RandomStreams.of(seed, "directions"));
  }

  public float[] row(long number) {
    SplittableRandom random = RandomStreams.of(seed, "row", number);
    int cluster = random.nextInt(CLUSTERS);
    float[] row = new float[width];
    for (int i = 0; i < width; i++) {
      row[i] = (float) (NOISE * random.nextGaussian());
    }
    for (int axis = 0; axis < rank; axis++) {
      double along =
          (0.7 * centres[cluster * rank + axis] + random.nextGaussian())
              / Math.pow(1.0 + axis, DECAY);
      for (int i = 0; i < width; i++) {
        row[i] += (float) (along * directions[axis * width + i]);
      }
    }
    return row;
  }
}
