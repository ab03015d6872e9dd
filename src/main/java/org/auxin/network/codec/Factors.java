package org.auxin.network.codec;

import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.layer.Dense;
import org.auxin.network.layer.Slot;
import org.auxin.network.layer.Tape;
import org.auxin.network.layer.Trace;
import org.auxin.rounds.Bundle;

/**
 * Packs whole gradients for {@link Isgq}. A dense layer's weights go as factors when those are
 * fewer; all other tensors are dithered as they are. The two factors have independent dither, so
 * their product is unbiased.
 */
public final class Factors {
  private final Isgq codec;
  private final List<Slot> slots;
  private final Packer packer;
  private final Pool pool;
  private final Room values = new Room();
  private final Room errors = new Room();

  /** Starts work; {@code state} is changed in place. */
  public Factors(Isgq codec, List<Slot> slots, Bundle state) {
    this.codec = codec;
    this.slots = slots;
    packer = codec.packer();
    pool = new Pool(this::unpack, codec.handling().byVariance(), state);
  }

  /** One partition's part of a step, whose gradient is that of the pass on the tape. */
  public Bundle contribute(float[] gradient, Tape tape, int rows, long key, int sender) {
    Bundle packed = new Bundle();
    List<Trace> dense = tape.leaves().stream().filter(t -> t.layer() instanceof Dense).toList();
    float[] rest = values.of(gradient.length);
    int left = 0;
    for (int s = 0; s < slots.size() && rows > 0; s++) {
      Slot slot = slots.get(s);
      Trace trace = dense.stream().filter(t -> t.at() == slot.offset()).findAny().orElse(null);
      if (trace != null && (long) rows * (slot.rows() + slot.columns()) < slot.size()) {
        packed.put("f" + s, pack(trace.input(), trace.error(), RandomStreams.mix(key, s)));
      } else {
        System.arraycopy(gradient, slot.offset(), rest, left, slot.size());
        left += slot.size();
      }
    }
    packed.put("rest", packer.pack(rest, left, RandomStreams.mix(key, -1)));
    return Pool.part(packed, rows, sender);
  }

  /** Overwrites {@code sums} with the sum of the parts, and returns the rows behind it. */
  public long pool(List<Bundle> parts, float[] sums) {
    return pool.sum(parts, sums, "gradient");
  }

  private Bundle pack(Matrix inputs, Matrix error, long key) {
    if (codec.fitted()) {
      return FittedLevels.pack(inputs, error);
    }
    return new Bundle()
        .put("x", packer.pack(inputs.data, inputs.size(), RandomStreams.mix(key, 0)))
        .put("d", packer.pack(error.data, error.size(), RandomStreams.mix(key, 1)));
  }

  private void unpack(Bundle packed, float[] out, int count) {
    int rows = (int) Pool.rows(packed);
    int left = count;
    for (int s = 0; s < slots.size(); s++) {
      if (packed.has("f" + s)) {
        Slot slot = slots.get(s);
        Matrix inputs = factor(packed.part("f" + s + "/x"), values, rows, slot.rows());
        Matrix error = factor(packed.part("f" + s + "/d"), errors, rows, slot.columns());
        Blas.transposedTimes(1, inputs, error, 0, slot.in(out));
        left -= slot.size();
      }
    }
    float[] rest = values.of(left);
    packer.unpack(packed.part("rest"), rest, left);
    for (int s = 0, at = 0; s < slots.size(); s++) {
      if (!packed.has("f" + s)) {
        System.arraycopy(rest, at, out, slots.get(s).offset(), slots.get(s).size());
        at += slots.get(s).size();
      }
    }
  }

  private Matrix factor(Bundle packed, Room room, int rows, int columns) {
    Matrix factor = new Matrix(room.of(rows * columns), 0, rows, columns);
    if (codec.fitted()) {
      FittedLevels.unpack(packed, factor);
    } else {
      packer.unpack(packed, factor.data, factor.size());
    }
    return factor;
  }
}
