package org.auxin.compress;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.auxin.rounds.Bundle;

/**
 * Distributed source coding of a {@link Quantiser}'s levels (Abdi, section 2.3.2). The sender
 * replaces each plane of the levels' bits by its syndrome, and adds a checksum. The receiver finds
 * the levels again, lowest plane first, from the syndromes and its own guess at the values, which
 * the sender never sees.
 *
 * <p>The receiver keeps a model of each sender in a bundle, which is empty at first.
 */
public final class SyndromeCoder {
  private static final String SYNDROME = "syndrome";

  private final int levels;
  private final Quantiser quantiser;
  private final BeliefPropagation decoder = new BeliefPropagation();
  private final ScratchArray odds = new ScratchArray();
  private final ScratchArray steps = new ScratchArray();
  private int[] contexts = new int[0];
  private byte[] checked = new byte[0];

  public SyndromeCoder(int levels, int block) {
    this.levels = levels;
    quantiser = new Quantiser(levels, block);
  }

  public static boolean holdsSyndromes(Bundle message) {
    return message.has(SYNDROME);
  }

  /**
   * The packed values with syndromes in place of their levels, at the receiver's {@link #rates},
   * unless that would be no shorter.
   */
  public Optional<Bundle> encode(Bundle packed, int count, byte[] rates) {
    long bits = 0;
    for (byte rows : rates) {
      bits += (long) rows * ParityChecks.withRows(rows).lift(count);
    }
    if (bits / Byte.SIZE + Long.BYTES >= Quantiser.levelBytes(packed)) {
      return Optional.empty();
    }
    int[] found = quantiser.levels(packed, count);
    Bundle syndromes =
        new Bundle().put("rates", rates).putCount("checksum", checksum(found, count));
    for (int plane = 0; plane < rates.length; plane++) {
      syndromes.put(
          String.valueOf(plane),
          ParityChecks.withRows(rates[plane]).syndrome(found, count, plane).toByteArray());
    }
    return Optional.of(Quantiser.withoutLevels(packed).put(SYNDROME, syndromes));
  }

  /** What the sender packed, or nothing if the levels were not found and must be sent again. */
  public Optional<Bundle> decode(Bundle message, float[] guess, int count, Bundle memory) {
    LevelModel model = new LevelModel(levels, memory);
    findContexts(model, message, guess, count);
    Bundle syndromes = message.part(SYNDROME);
    byte[] rates = syndromes.bytes("rates");
    int[] found = quantiser.digits(count);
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
    Bundle packed = Quantiser.withoutLevels(message);
    packed.remove(SYNDROME);
    return Optional.of(quantiser.withLevels(packed, found, count));
  }

  /** Learns from values that came with their levels. */
  public void learn(Bundle packed, float[] guess, int count, Bundle memory) {
    LevelModel model = new LevelModel(levels, memory);
    findContexts(model, packed, guess, count);
    model.learn(contexts, quantiser.levels(packed, count), count);
  }

  /** The codes that the receiver asks the sender to use next. */
  public byte[] rates(Bundle memory) {
    return new LevelModel(levels, memory).rates();
  }

  private void findContexts(LevelModel model, Bundle message, float[] guess, int count) {
    if (contexts.length < count) {
      contexts = new int[count];
    }
    float[] scaled = steps.of(count);
    quantiser.inSteps(message, guess, scaled, count);
    float[] dither = quantiser.dither(message.count("key"), count);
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
