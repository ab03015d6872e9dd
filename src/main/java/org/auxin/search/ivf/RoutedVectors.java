package org.auxin.search.ivf;

import java.io.Serializable;
import org.auxin.math.Varints;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.search.VectorBlock;

/**
 * A message to a shard: vectors, and the shard's cells that each visits.
 *
 * @param home the shard's own cell whose vectors are meant, which are then not sent; otherwise
 *     {@link #NO_HOME}
 * @param bounds for each vector, a distance beyond which it wants nothing; or else empty
 */
public record RoutedVectors(int home, VectorBlock vectors, Probes probes, float[] bounds)
    implements Serializable {
  public static final int NO_HOME = -1;

  public static RoutedVectors of(VectorBlock vectors, Probes probes) {
    return new RoutedVectors(NO_HOME, vectors, probes, new float[0]);
  }

  /** The probes of all vectors of a cell, for the shard that has them. */
  public static RoutedVectors ofOwn(int home, Probes probes) {
    return new RoutedVectors(
        home, VectorBlock.of(1, new float[0], new long[0]), probes, new float[0]);
  }

  public byte[] pack() {
    return pack(home, vectors.toBundle(), probes, bounds);
  }

  /** A message of the rows that a {@link Sendable} picked. */
  static byte[] pack(int home, Bundle rows, Probes probes, float[] bounds) {
    return BundleFormat.encode(
        rows.putCount("home", home)
            .put("starts", Varints.pack(probes.starts()))
            .put("cells", Varints.pack(probes.cells()))
            .put("bounds", bounds));
  }

  /** Opens a message. Codes are decoded by the directory's centroids. */
  public static RoutedVectors unpack(byte[] packed, CellDirectory directory) {
    Bundle bundle = BundleFormat.decode(packed);
    return new RoutedVectors(
        bundle.integer("home"),
        ByteCodes.received(bundle, directory.centroids().cells),
        new Probes(Varints.ints(bundle.bytes("starts")), Varints.ints(bundle.bytes("cells"))),
        bundle.floats("bounds"));
  }

  /** The memory that the vectors take while they are searched for, with k neighbours each. */
  public long bytes(int k) {
    return vectors.count() * (4L * vectors.width + 16L * k)
        + 12L * probes.cells().length
        + 4L * probes.starts().length;
  }
}
