package org.auxin.compress;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.auxin.rounds.Bundle;

/**
 * Distributed source coding of a {@link Quantizer}'s levels (Abdi, section 2.3.2). The sender
 * replaces each plane of the levels' bits by its syndrome, and adds a checksum. The receiver finds
 * the levels again, lowest plane first, from the syndromes and its own guess at the values, which
 * the sender never sees.
 *
 * <p>The receiver keeps a model of each sender in a bundle, which is empty at first.
 */
public final class SyndromeCoder {
  private static final String SYNDROME = "syndrome";

  /** About what the checksum and the names of the arrays take. */
  private static final int HEADER_BYTES = 160;

  private final int levels;
  private final Quantizer quantizer;
  private final BeliefPropagation decoder = new BeliefPropagation();
  private final ScratchArray odds = new ScratchArray();
  private final ScratchArray steps = new ScratchArray();
  private int[] contexts = new int[0];
  private byte[] checked = new byte[0];

  public SyndromeCoder(int levels, int block) {
    this.levels = levels;
    quantizer = new Quantizer(levels, block);
  }

  public static boolean holdsSyndromes(Bundle message) {
    return message.has(SYNDROME);
  }

  /**
   * The packed values with syndromes in place of their levels, unless those would be longer than
   * plain digits. Their lengths follow from the receiver's {@link #offsets}.
   */
  public Optional<Bundle> encode(Bundle packed, int count, float[] offsets) {
    int[] found = quantizer.levels(packed, count);
    int[] histogram = histogram(found, count);
    byte[] rates = new byte[offsets.length];
    long bits = 0;
    for (int plane = 0; plane < rates.length; plane++) {
      rates[plane] = (byte) LevelModel.rows(histogram, plane, offsets[plane]);
      bits += (long) rates[plane] * ParityChecks.withRows(rates[plane]).lift(count);
    }
    if (bits / Byte.SIZE + (long) Integer.BYTES * levels + HEADER_BYTES
        >= new DigitPacker(levels).bytes(count)) {
      return Optional.empty();
    }
    Bundle syndromes =
        new Bundle()
            .put("rates", rates)
            .put("histogram", histogram)
            .putCount("checksum", checksum(found, count));
    for (int plane = 0; plane < rates.length; plane++) {
      syndromes.put(
          String.valueOf(plane),
          ParityChecks.withRows(rates[plane]).syndrome(found, count, plane).toByteArray());
    }
    return Optional.of(Quantizer.withoutLevels(packed).put(SYNDROME, syndromes));
  }

  /**
   * The values that the sender packed, or nothing if the levels were not found and must be sent
   * again.
   */
  public Optional<Bundle> decode(Bundle message, float[] guess, int count, Bundle memory) {
    Bundle syndromes = message.part(SYNDROME);
    LevelModel model = new LevelModel(syndromes.ints("histogram"), memory);
    findContexts(model, message, guess, count);
    byte[] rates = syndromes.bytes("rates");
    int[] found = quantizer.digits(count);
    Arrays.fill(found, 0);
    float[] own = odds.of(count);
    for (int plane = 0; plane < rates.length; plane++) {
      float[] table = model.odds(plane);
      for (int i = 0; i < count; i++) {
        own[i] = table[contexts[i] + found[i]];
      }
      BitSet syndrome = BitSet.valueOf(syndromes.bytes(String.valueOf(plane)));
      if (!decoder.decode(ParityChecks.withRows(rates[plane]), syndrome, own, found, count, plane)
          || !areLevels(found, count)) {
        model.failed(plane);
        return Optional.empty();
      }
    }
    if (checksum(found, count) != syndromes.count("checksum")) {
      IntStream.range(0, rates.length).forEach(model::failed);
      return Optional.empty();
    }
    model.learn(contexts, found, count);
    Bundle packed = Quantizer.withoutLevels(message);
    packed.remove(SYNDROME);
    return Optional.of(quantizer.withLevels(packed, found, count));
  }

  /** Learns from values that came with their levels. */
  public void learn(Bundle packed, float[] guess, int count, Bundle memory) {
    int[] found = quantizer.levels(packed, count);
    LevelModel model = new LevelModel(histogram(found, count), memory);
    findContexts(model, packed, guess, count);
    model.learn(contexts, found, count);
  }

  /** The receiver's feedback to a sender that it has heard from, for the next message. */
  public static float[] offsets(Bundle memory) {
    return LevelModel.offsets(memory);
  }

  private int[] histogram(int[] found, int count) {
    int[] histogram = new int[levels];
    for (int i = 0; i < count; i++) {
      histogram[found[i]]++;
    }
    return histogram;
  }

  private void findContexts(LevelModel model, Bundle message, float[] guess, int count) {
    if (contexts.length < count) {
      contexts = new int[count];
    }
    float[] scaled = steps.of(count);
    quantizer.inSteps(message, guess, scaled, count);
    float[] dither = quantizer.dither(message.count("key"), count);
    for (int i = 0; i < count; i++) {
      contexts[i] = model.context(scaled[i], dither[i]);
    }
  }

  private boolean areLevels(int[] found, int count) {
    int largest = 0;
    for (int i = 0; i < count; i++) {
      largest = Math.max(largest, found[i]);
    }
    return largest < levels;
  }

  private long checksum(int[] found, int count) {
    if (checked.length < count) {
      checked = new byte[count];
    }
    for (int i = 0; i < count; i++) {
      checked[i] = (byte) found[i];
    }
    CRC32C checksum = new CRC32C();
    checksum.update(checked, 0, count);
    return checksum.getValue();
  }
}
