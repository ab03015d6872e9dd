package org.auxin.network.codec;

import java.util.List;
import org.auxin.compress.Compressor;
import org.auxin.compress.FittedLevels;
import org.auxin.compress.ScratchArray;
import org.auxin.layer.Dense;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;

/**
 * Packs whole gradients for {@link Isgq}. A dense layer's weights go as factors when those are
 * fewer; all other tensors are dithered as they are. The two factors have independent dither, so
 * their product is unbiased.
 */
public final class FactorCompressor {
  private final Isgq codec;
  private final List<ParameterSpec> parameterSpecs;
  private final Compressor compressor;
  private final PartialSum pool;
  private final ScratchArray values = new ScratchArray();
  private final ScratchArray errors = new ScratchArray();

  /** Starts work; {@code state} is changed in place. */
  public FactorCompressor(Isgq codec, List<ParameterSpec> parameterSpecs, Bundle state) {
    this.codec = codec;
    this.parameterSpecs = parameterSpecs;
    compressor = codec.compressor();
    pool = new PartialSum(this::unpack, codec.errorFeedback().byVariance(), state);
  }

  /** One partition's part of a step, whose gradient is that of the pass on the tape. */
  public Bundle contribute(float[] gradient, Tape tape, int rows, long key, int sender) {
    Bundle packed = new Bundle();
    List<Trace> dense = tape.leaves().stream().filter(t -> t.layer() instanceof Dense).toList();
    float[] rest = values.of(gradient.length);
    int left = 0;
    for (int s = 0; s < parameterSpecs.size() && rows > 0; s++) {
      ParameterSpec spec = parameterSpecs.get(s);
      Trace trace = dense.stream().filter(t -> t.at() == spec.offset()).findAny().orElse(null);
      if (trace != null && (long) rows * (spec.rows() + spec.columns()) < spec.size()) {
        packed.put("f" + s, pack(trace.input(), trace.error(), RandomStreams.mix(key, s)));
      } else {
        System.arraycopy(gradient, spec.offset(), rest, left, spec.size());
        left += spec.size();
      }
    }
    packed.put("rest", compressor.pack(rest, left, RandomStreams.mix(key, -1)));
    return PartialSum.part(packed, rows, sender);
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
        .put("x", compressor.pack(inputs.data, inputs.size(), RandomStreams.mix(key, 0)))
        .put("d", compressor.pack(error.data, error.size(), RandomStreams.mix(key, 1)));
  }

  private void unpack(Bundle packed, float[] out, int count) {
    int rows = (int) PartialSum.rows(packed);
    int left = count;
    for (int s = 0; s < parameterSpecs.size(); s++) {
      if (packed.has("f" + s)) {
        ParameterSpec spec = parameterSpecs.get(s);
        Matrix inputs = factor(packed.part("f" + s + "/x"), values, rows, spec.rows());
        Matrix error = factor(packed.part("f" + s + "/d"), errors, rows, spec.columns());
        Blas.transposedTimes(1, inputs, error, 0, spec.in(out));
        left -= spec.size();
      }
    }
    float[] rest = values.of(left);
    compressor.unpack(packed.part("rest"), rest, left);
    for (int s = 0, at = 0; s < parameterSpecs.size(); s++) {
      if (!packed.has("f" + s)) {
        System.arraycopy(
            rest, at, out, parameterSpecs.get(s).offset(), parameterSpecs.get(s).size());
        at += parameterSpecs.get(s).size();
      }
    }
  }

  private Matrix factor(Bundle packed, ScratchArray scratch, int rows, int columns) {
    Matrix factor = new Matrix(scratch.of(rows * columns), 0, rows, columns);
    if (codec.fitted()) {
      FittedLevels.unpack(packed, factor);
    } else {
      compressor.unpack(packed, factor.data, factor.size());
    }
    return factor;
  }
}
