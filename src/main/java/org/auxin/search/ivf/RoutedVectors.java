package org.auxin.search.ivf;

import java.io.Serializable;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.search.VectorBlock;

/**
 * A message to a shard: vectors, and the shard's cells that each visits.
 *
 * @param home in a self-join, the cell that the vectors are from; otherwise {@link #NO_HOME}. The
 *     shard that owns this cell is sent no vectors, and its probes are for all the cell's vectors.
 */
public record RoutedVectors(int home, VectorBlock vectors, Probes probes) implements Serializable {
  public static final int NO_HOME = -1;

  public byte[] pack() {
    return BundleFormat.encode(
        vectors
            .toBundle()
            .putCount("home", home)
            .put("starts", probes.starts())
            .put("cells", probes.cells()));
  }

  public static RoutedVectors unpack(byte[] packed) {
    Bundle bundle = BundleFormat.decode(packed);
    return new RoutedVectors(
        bundle.integer("home"),
        VectorBlock.of(bundle),
        new Probes(bundle.ints("starts"), bundle.ints("cells")));
  }

  /** The memory that the vectors take while they are searched for, with k neighbours each. */
  public long bytes(int k) {
    return vectors.count() * (4L * vectors.width + 16L * k)
        + 12L * probes.cells().length
        + 4L * probes.starts().length;
  }
}
