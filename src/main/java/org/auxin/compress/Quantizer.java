package org.auxin.compress;

import java.util.Optional;
import java.util.SplittableRandom;
import org.auxin.rounds.Bundle;

/**
 * Dithered quantisation (Abdi, section 2.3.1). Sender and receiver draw the same noise {@code u},
 * uniform over one step {@code kappa}. The sender rounds {@code x / kappa + u}, and the receiver
 * takes {@code u} off again, which leaves an error that is uniform over a step whatever x was.
 *
 * <p>Each block has a step of its own, at which its levels just span its values. Two levels are the
 * one-bit quantizer. With a modulus below the number of levels it is nested: only a level's place
 * in its coarse cell is sent, and the receiver takes the cell nearest to a guess.
 */
public final class Quantizer implements Compressor {
  private static final int INFINITY = Float.floatToIntBits(Float.POSITIVE_INFINITY);

  /** Below this a block counts as zeros, since the inverse of its step might overflow. */
  private static final int NEGLIGIBLE = Float.floatToIntBits(1e-30f);

  private static final String DIGITS = "digits";
  private static final String CODED = "coded";

  private final int levels;
  private final int modulus;
  private final int block;
  private final float middle;
  private final DigitPacker words;
  private final HuffmanDigits huffman;
  private final boolean entropyCoded;
  private final ScratchArray noise = new ScratchArray();
  private int[] digits = new int[0];

  public Quantizer(int levels, int block) {
    this(levels, levels, block);
  }

  public Quantizer(int levels, int modulus, int block) {
    this(levels, modulus, block, false);
  }

  private Quantizer(int levels, int modulus, int block, boolean entropyCoded) {
    this.entropyCoded = entropyCoded;
    this.levels = levels;
    this.modulus = modulus;
    this.block = block;
    middle = (levels - 1) / 2f;
    words = new DigitPacker(modulus);
    huffman = new HuffmanDigits(modulus);
  }

  /**
   * One that entropy codes the levels wherever that is shorter. The values that arrive are the
   * same.
   */
  public static Quantizer entropyCoded(int levels, int block) {
    return new Quantizer(levels, levels, block, true);
  }

  /** The thesis's bound on the squared error over the squared values, if those are Gaussian. */
  public static double noise(int levels, int block) {
    double largest = block == 1 ? 1 : block * Math.log(block) / (block - 1);
    return largest / ((levels - 1) * (levels - 1));
  }

  @Override
  public Bundle pack(float[] values, int count, long key) {
    float[] dither = dither(key, count);
    int[] level = digits(count);
    byte[] reaches = new byte[2 * ((count + block - 1) / block)];
    int top = levels - 1;
    for (int from = 0, b = 0; from < count; from += block, b += 2) {
      int to = Math.min(count, from + block);
      storeReach(values, from, to, reaches, b);
      float reach = reach(reaches, b);
      float inverse = reach > 0 ? middle / reach : 0;
      float shift = middle + 0.5f;
      for (int i = from; i < to; i++) {
        level[i] = Math.min(top, (int) (values[i] * inverse + dither[i] + shift));
      }
    }
    for (int i = 0; modulus < levels && i < count; i++) {
      level[i] %= modulus;
    }
    Bundle packed = new Bundle().put("reach", reaches).putCount("key", key);
    if (entropyCoded) {
      mirror(level, dither, count);
      Optional<byte[]> coded = huffman.encode(level, count, words.bytes(count));
      if (coded.isPresent()) {
        return packed.put(CODED, coded.get());
      }
      mirror(level, dither, count);
    }
    return withLevels(packed, level, count);
  }

  @Override
  public void unpack(Bundle packed, float[] out, int count) {
    float[] dither = dither(packed.count("key"), count);
    int[] level = levels(packed, dither, count);
    byte[] reaches = packed.bytes("reach");
    for (int from = 0, b = 0; from < count; from += block, b += 2) {
      int to = Math.min(count, from + block);
      float step = reach(reaches, b) / middle;
      for (int i = from; modulus < levels && step > 0 && i < to; i++) {
        level[i] = nearest(level[i], out[i] / step + dither[i] + middle);
      }
      for (int i = from; i < to; i++) {
        out[i] = step * ((float) level[i] - middle - dither[i]);
      }
    }
  }

  /** A message's levels, in the buffer of {@link #digits}. */
  int[] levels(Bundle packed, int count) {
    return levels(packed, dither(packed.count("key"), count), count);
  }

  private int[] levels(Bundle packed, float[] dither, int count) {
    int[] level = digits(count);
    if (packed.has(CODED)) {
      huffman.decode(packed.bytes(CODED), level, count);
      mirror(level, dither, count);
    } else {
      words.unpack(packed.ints(DIGITS), level);
    }
    return level;
  }

  /** Adds levels, which are in the buffer of {@link #digits}, to a message that has none. */
  Bundle withLevels(Bundle packed, int[] level, int count) {
    return packed.put(DIGITS, words.pack(level, count));
  }

  static Bundle withoutLevels(Bundle packed) {
    Bundle rest = new Bundle();
    packed.tensors().forEach(rest::put);
    rest.remove(DIGITS);
    rest.remove(CODED);
    return rest;
  }

  /** Divides values by the steps of a message's blocks. */
  void inSteps(Bundle packed, float[] values, float[] out, int count) {
    byte[] reaches = packed.bytes("reach");
    for (int from = 0, b = 0; from < count; from += block, b += 2) {
      float reach = reach(reaches, b);
      float inverse = reach > 0 ? middle / reach : 0;
      for (int i = from, to = Math.min(count, from + block); i < to; i++) {
        out[i] = values[i] * inverse;
      }
    }
  }

  /**
   * Turns the levels upside down where the dither is negative. Small values then round up more
   * often than down, which lowers the entropy.
   */
  private void mirror(int[] level, float[] dither, int count) {
    for (int i = 0; i < count; i++) {
      int negative = Float.floatToRawIntBits(dither[i]) >> 31;
      level[i] = (level[i] ^ negative) + (levels & negative);
    }
  }

  /** Of the levels that have a given place in their cells, the nearest to a guess. */
  public int nearest(int place, float guess) {
    float margin = (modulus - 1) / 2f;
    float within = guess < margin ? margin : Math.min(guess, levels - 1 - margin);
    return place + modulus * (int) ((within - (float) place) / (float) modulus + 0.5f);
  }

  /**
   * Stores a block's largest magnitude, rounded up to the first 16 bits of a float. Values that are
   * not finite make it infinite, so the receiver sees that training has diverged.
   */
  private static void storeReach(float[] values, int from, int to, byte[] reaches, int at) {
    int largest = 0;
    for (int i = from; i < to; i++) {
      largest = Math.max(largest, Float.floatToRawIntBits(values[i]) & Integer.MAX_VALUE);
    }
    int rounded = largest < NEGLIGIBLE ? 0 : Math.min(largest, INFINITY) + 0xFFFF;
    reaches[at] = (byte) (rounded >>> 24);
    reaches[at + 1] = (byte) (rounded >>> 16);
  }

  private static float reach(byte[] reaches, int at) {
    return Float.intBitsToFloat(reaches[at] << 24 | (reaches[at + 1] & 0xFF) << 16);
  }

  /** Uniform between -1/2 and 1/2, on a grid of 16 bits with a mean of exactly 0. */
  float[] dither(long key, int count) {
    float[] dither = noise.of(count + 3);
    SplittableRandom random = new SplittableRandom(key);
    for (int i = 0; i < count; i += 4) {
      long bits = random.nextLong();
      dither[i] = (short) bits;
      dither[i + 1] = (short) (bits >> 16);
      dither[i + 2] = (short) (bits >> 32);
      dither[i + 3] = (short) (bits >> 48);
    }
    for (int i = 0; i < count; i++) {
      dither[i] = (dither[i] + 0.5f) * 0x1p-16f;
    }
    return dither;
  }

  /** A buffer for levels, with room to fill the last word or byte. */
  int[] digits(int count) {
    if (digits.length < count + Integer.SIZE) {
      digits = new int[count + Integer.SIZE];
    }
    return digits;
  }
}
