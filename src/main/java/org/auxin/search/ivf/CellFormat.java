package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.Function;
import org.auxin.math.Blas;
import org.auxin.math.LongIndex;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.rounds.Bundle;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorCodec;
import org.auxin.search.VectorSelection;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of a cell: its ids, and either its vectors or the codes of their residuals from
 * its centroid. Codes are decoded a cell at a time, straight into a block for BLAS.
 */
public record CellFormat(Metric metric, Matrix centroids, @Nullable VectorCodec codec)
    implements Serializable {
  /** The key of the ids that a record removes from the cell's earlier records. */
  private static final String REMOVED = "removed";

  /** A record that also removes some rows of the earlier ones. */
  public static Bundle removing(Bundle record, long[] ids) {
    return ids.length == 0 ? record : record.put(REMOVED, ids);
  }

  /**
   * The rows that a cell's records leave, oldest first. Records follow each other, so a vector and
   * its code have one place.
   */
  public static VectorBlock live(Bundle[] records, int width, Function<Bundle, VectorBlock> open) {
    if (records.length == 1) {
      return open.apply(records[0]);
    }
    LongIndex removed = new LongIndex(0);
    VectorBlock[] blocks = new VectorBlock[records.length];
    for (int i = records.length - 1; i >= 0; i--) {
      blocks[i] = open.apply(records[i]).without(removed);
      if (records[i].has(REMOVED)) {
        Arrays.stream(records[i].longs(REMOVED)).forEach(removed::add);
      }
    }
    VectorSelection all = new VectorSelection(width);
    Arrays.stream(blocks).forEach(all::addAll);
    return all.build();
  }

  /** One record of all that some records leave. Codes are copied as they are. */
  public Bundle merged(Bundle[] records) {
    if (codec == null) {
      return live(records, centroids.columns, VectorBlock::of).toBundle();
    }
    // A code passes for a vector of its bytes.
    int length = codec.bytes();
    VectorBlock codes =
        live(
            records,
            length,
            record -> {
              float[] bytes = new float[record.bytes("codes").length];
              new Row.Bytes(record.bytes("codes")).copyTo(bytes, 0);
              return VectorBlock.of(record, bytes).with(length, bytes);
            });
    return codes
        .with(centroids.columns, new float[0])
        .idBundle()
        .put("codes", codes.toBundle().bytes("bytes"));
  }

  public Bundle encode(int cell, VectorBlock block) {
    if (codec == null) {
      return block.toBundle();
    }
    int[] homes = new int[block.count()];
    Arrays.fill(homes, cell);
    return block
        .idBundle()
        .put(
            "codes",
            homes.length == 0
                ? new byte[0]
                : codec.encode(residuals(block, homes).data, block.count()));
  }

  public VectorBlock decode(int cell, Bundle stored) {
    if (codec == null) {
      return VectorBlock.of(stored);
    }
    byte[] codes = stored.bytes("codes");
    int width = centroids.columns;
    int count = codes.length / codec.bytes();
    float[] values = new float[count * width];
    if (count > 0) {
      codec.decode(codes, 0, count, values);
    }
    for (int from = 0; from < values.length; from += width) {
      Blas.axpy(width, 1, centroids.data, centroids.start(cell), values, from);
      if (metric == Metric.COSINE) {
        Distances.normalise(values, from, width);
      }
    }
    return VectorBlock.of(stored, values);
  }

  /** Each vector less the centroid of its cell. */
  public Matrix residuals(VectorBlock block, int[] homes) {
    Matrix residuals = block.matrix().copy();
    for (int row = 0; row < residuals.rows; row++) {
      Blas.axpy(
          block.width,
          -1,
          centroids.data,
          centroids.start(homes[row]),
          residuals.data,
          residuals.start(row));
    }
    return residuals;
  }
}
