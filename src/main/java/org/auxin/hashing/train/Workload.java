package org.auxin.hashing.train;

import org.auxin.config.Settings;
import org.auxin.rounds.RingShape;

/**
 * The work of a run of {@code train hash}, as far as its time depends on it.
 *
 * @param rounds the most that it takes by default
 * @param maxRows about the most rows that it trains on
 * @param options what makes a trial on fewer rows do the same work for each
 */
public record Workload(RingShape ring, int rounds, int maxRows, Settings options) {
  /** From the settings that a trial's model records, those that the user gave, and the data. */
  public static Workload of(Settings settings, Settings given, long rows, int width) {
    int bits = Integer.parseInt(settings.asMap().getOrDefault("bits", "64"));
    int maxRows = HashConfig.maxRows(settings, settings.has(HashMethods.TRIES));
    if (settings.has(HashMethods.TRIES)) {
      return new Workload(
          new RingShape(bits, 1, 0, 1, 0), AdditiveTraining.ROUNDS, maxRows, Settings.DEFAULTS);
    }
    if (settings.has(HashMethods.BEAM)) {
      return new Workload(
          new RingShape(bits, 1, 0, 1, 0), AnnealedCodes.ROUNDS, maxRows, Settings.DEFAULTS);
    }
    String encoder = settings.asMap().getOrDefault("encoder", HashMethods.ENCODER.defaultName());
    int features = width + HashMethods.ENCODER.find(encoder).create(settings);
    int epochs = HashConfig.epochs(given, Math.min(rows, maxRows), features);
    return new Workload(
        new RingShape(
            bits,
            bits / SvmStep.MIN_BITS_IN_GROUP,
            settings.get(HashMethods.TWO_ROUND) ? 1 : epochs,
            settings.get(HashMethods.RING),
            (features + 1L) * Float.BYTES),
        ParMac.ROUNDS,
        maxRows,
        Settings.DEFAULTS.with(HashMethods.EPOCHS.key(), epochs));
  }
}
