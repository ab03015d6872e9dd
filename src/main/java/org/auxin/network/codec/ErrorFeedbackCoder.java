package org.auxin.network.codec;

import java.util.List;
import org.auxin.compress.Compressor;
import org.auxin.compress.Route;
import org.auxin.compress.ScratchArray;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.rounds.Bundle;

/**
 * Compresses one partition's messages with a {@link Codec}, and applies error feedback. What it
 * packs is what {@code bytesSent} counts.
 *
 * <p>With weighted error feedback (Abdi, section 4.3) it keeps a residual {@code r} for each stream
 * of messages: it packs {@code z = x + beta r}, and adds {@code x} less what will be unpacked to
 * {@code r}. What has arrived and the residual so always add up to what was meant.
 */
public final class ErrorFeedbackCoder {
  private final Compressor compressor;
  private final ErrorFeedbackConfig errorFeedback;
  private final boolean exact;
  private final Bundle state;
  private final ScratchArray meant = new ScratchArray();
  private final ScratchArray unpacked = new ScratchArray();
  private final PartialSum pool;

  /**
   * Starts work. A lone partition sends nothing, and so loses nothing.
   *
   * @param state what {@link #save} returned; empty at first
   */
  public ErrorFeedbackCoder(Codec codec, int partitions, Bundle state) {
    Codec used = partitions > 1 ? codec : new Uncompressed();
    this.state = state;
    compressor = used.compressor();
    errorFeedback = used.errorFeedback();
    exact = used instanceof Uncompressed;
    pool = new PartialSum(compressor, errorFeedback.byVariance(), state);
  }

  public boolean isExact() {
    return exact;
  }

  /**
   * Packs values for any partition. The result may refer to the array.
   *
   * @param stream names a series of like messages
   * @param key differs from message to message; the source of any random numbers
   */
  public Bundle pack(float[] values, int from, int count, String stream, long key) {
    if (exact) {
      return Uncompressed.of(values, from, count);
    }
    Bundle packed = compressor.pack(withFeedback(values, from, count, stream), count, key);
    remember(packed, values, from, count, stream);
    return packed;
  }

  /** Adds what {@link #pack} packed to {@code sums}. Every partition gets the same bits. */
  public void addTo(Bundle packed, float[] sums, int from, int count) {
    if (exact) {
      Matrix values = packed.matrix(Uncompressed.VALUES);
      Blas.axpy(count, 1, values.data, values.offset, sums, from);
    } else {
      compressor.unpack(packed, unpacked.of(count), count);
      Blas.axpy(count, 1, unpacked.of(count), 0, sums, from);
    }
  }

  /**
   * Packs this partition's part of a sum for the sum's owner, whose own part stays exact.
   *
   * @param values summed over {@code rows} rows
   */
  public Bundle contribute(float[] values, int from, int count, long rows, Route route) {
    Bundle packed;
    if (rows == 0) {
      packed = new Bundle();
    } else if (exact || route.rank() == 0) {
      packed = Uncompressed.of(values, from, count);
    } else {
      packed = compressor.packPart(withFeedback(values, from, count, route.stream()), count, route);
      remember(packed, values, from, count, route.stream());
    }
    return PartialSum.part(packed, rows, route.sender());
  }

  /**
   * Overwrites {@code sums} with the sum of what {@link #contribute} returned on some partitions.
   *
   * @return the rows behind the sum
   */
  public long pool(List<Bundle> parts, float[] sums, String stream) {
    return pool.sum(parts, sums, stream);
  }

  public Bundle save() {
    return state;
  }

  private float[] withFeedback(float[] values, int from, int count, String stream) {
    float[] scratch = meant.of(count);
    System.arraycopy(values, from, scratch, 0, count);
    if (errorFeedback.feedback() > 0) {
      Blas.axpy(count, (float) errorFeedback.feedback(), residual(stream, count), 0, scratch, 0);
    }
    return scratch;
  }

  private void remember(Bundle packed, float[] values, int from, int count, String stream) {
    if (errorFeedback.feedback() > 0) {
      // Where the owner has to guess, the sender takes it that the guess is good.
      float[] arrived = meant.of(count);
      compressor.unpack(packed, arrived, count);
      float[] residual = residual(stream, count);
      Blas.axpy(count, 1, values, from, residual, 0);
      Blas.axpy(count, -1, arrived, 0, residual, 0);
    }
  }

  private float[] residual(String stream, int count) {
    String name = "residual/" + stream;
    if (!state.has(name)) {
      state.put(name, new float[count]);
    }
    return state.floats(name);
  }
}
