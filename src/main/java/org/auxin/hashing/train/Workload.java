package org.auxin.hashing.train;

import org.auxin.config.Settings;
import org.auxin.rounds.RingShape;

/**
 * What a run of {@code train hash} will do, as far as its time depends on it.
 *
 * @param rounds the most that it takes by default
 * @param maxRows about the most rows that it trains on
 */
public record Workload(RingShape ring, int rounds, int maxRows) {
  /** From the settings that a model records, and the width of its rows. */
  public static Workload of(Settings settings, int width) {
    int bits = Integer.parseInt(settings.asMap().getOrDefault("bits", "64"));
    int maxRows = HashConfig.maxRows(settings, settings.has(HashMethods.TRIES));
    if (settings.has(HashMethods.TRIES)) {
      return new Workload(new RingShape(bits, 1, 0, 1, 0), AdditiveTraining.ROUNDS, maxRows);
    }
    if (settings.has(HashMethods.BEAM)) {
      return new Workload(new RingShape(bits, 1, 0, 1, 0), AnnealedCodes.ROUNDS, maxRows);
    }
    String encoder = settings.asMap().getOrDefault("encoder", HashMethods.ENCODER.defaultName());
    long weights = width + HashMethods.ENCODER.find(encoder).create(settings) + 1L;
    return new Workload(
        new RingShape(
            bits,
            bits / SvmStep.MIN_BITS_IN_GROUP,
            settings.get(HashMethods.TWO_ROUND) ? 1 : settings.get(HashMethods.EPOCHS),
            settings.get(HashMethods.RING),
            weights * Float.BYTES),
        ParMac.ROUNDS,
        maxRows);
  }
}
