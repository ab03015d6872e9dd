package org.auxin.network.codec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.compress.Decompressor;
import org.auxin.compress.ScratchArray;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/** The owner's side of a sum: it unpacks the partitions' parts and adds them, in a fixed order. */
final class PartialSum {
  private final Decompressor compressor;
  private final boolean byVariance;
  private final Bundle state;
  private final List<ScratchArray> buffers = new ArrayList<>();
  private final ScratchArray side = new ScratchArray();

  PartialSum(Decompressor compressor, boolean byVariance, Bundle state) {
    this.compressor = compressor;
    this.byVariance = byVariance;
    this.state = state;
  }

  /** One partition's part, unpacked: a sum over its rows. */
  record Part(int sender, long rows, float[] values) {}

  static Bundle part(Bundle packed, long rows, int sender) {
    return packed.put("part", new long[] {rows, sender});
  }

  long sum(List<Bundle> arrived, float[] sums, String stream) {
    List<Bundle> packed = arrived.stream().filter(part -> rows(part) > 0).toList();
    long rows = packed.stream().mapToLong(PartialSum::rows).sum();
    Arrays.fill(sums, 0);
    List<Part> parts = new ArrayList<>();
    List<Bundle> coded = new ArrayList<>();
    for (Bundle part : packed) {
      if (part.has(Uncompressed.VALUES)) {
        addExact(part, sums, parts);
      } else {
        coded.add(part);
      }
    }
    Optional<Bundle> added = byVariance ? Optional.empty() : compressor.add(coded);
    if (added.isPresent()) {
      coded = List.of(part(added.get(), coded.stream().mapToLong(PartialSum::rows).sum(), 0));
    }
    coded.stream()
        .filter(part -> !compressor.needsGuess(part))
        .forEach(p -> add(p, 0, sums, parts));
    List<Bundle> guessed = coded.stream().filter(compressor::needsGuess).toList();
    if (!guessed.isEmpty()) {
      long known = Math.max(1, rows - guessed.stream().mapToLong(PartialSum::rows).sum());
      System.arraycopy(sums, 0, side.of(sums.length), 0, sums.length);
      guessed.forEach(part -> add(part, (float) rows(part) / (float) known, sums, parts));
    }
    if (byVariance) {
      InverseVariance.weigh(parts, sums, state, "variance/" + stream + "/");
    }
    return rows;
  }

  private void addExact(Bundle part, float[] sums, List<Part> parts) {
    Matrix values = part.matrix(Uncompressed.VALUES);
    Blas.axpy(sums.length, 1, values.data, values.offset, sums, 0);
    if (byVariance) {
      parts.add(new Part(sender(part), rows(part), part.floats(Uncompressed.VALUES)));
    }
  }

  /** Unpacks and adds a part, guessing that it is a multiple of the parts that needed no guess. */
  private void add(Bundle part, float multiple, float[] sums, List<Part> parts) {
    int count = sums.length;
    // Only a weighing needs every part at once.
    int place = byVariance ? parts.size() : 0;
    while (buffers.size() <= place) {
      buffers.add(new ScratchArray());
    }
    float[] values = buffers.get(place).of(count);
    if (multiple > 0) {
      float[] known = side.of(count);
      for (int i = 0; i < count; i++) {
        values[i] = multiple * known[i];
      }
    }
    compressor.unpack(part, values, count);
    Blas.axpy(count, 1, values, 0, sums, 0);
    parts.add(new Part(sender(part), rows(part), values));
  }

  static long rows(Bundle part) {
    return part.longs("part")[0];
  }

  private static int sender(Bundle part) {
    return (int) part.longs("part")[1];
  }
}
