package org.auxin.job.network;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Settings;
import org.auxin.config.Spelling;
import org.auxin.error.UserException;
import org.auxin.network.merge.MixingMatrix;
import org.auxin.network.strategy.gossip.Gossip;
import org.auxin.spark.storage.Storage;

/** Reads the mixing matrix that {@code --topology} may name, on the driver and before any data. */
final class TopologyFile {
  private static final long MAX_BYTES = 64 << 20;

  private TopologyFile() {}

  /** The settings with the checked matrix in them, if they name a file. */
  static Settings resolve(Settings given, SparkSession spark, int agents) {
    String name = given.get(Gossip.TOPOLOGY);
    if (MixingMatrix.NAMES.contains(name.toLowerCase(Locale.ROOT))) {
      return given;
    }
    Storage storage = new Storage(spark);
    Path file = storage.resolve(name);
    try {
      if (storage.of(file).getFileStatus(file).getLen() > MAX_BYTES) {
        throw UserException.of("%s is too large for a mixing matrix. Check --topology.", name);
      }
      return given.with(
          Gossip.MATRIX.key(), MixingMatrix.parse(text(storage.read(file)), name, agents).text());
    } catch (FileNotFoundException e) {
      throw UserException.of(
          "--topology cannot be '%s'.%s It is %s, or a file with a mixing matrix.",
          name, Spelling.suggest(name, MixingMatrix.NAMES), String.join(", ", MixingMatrix.NAMES));
    } catch (IOException e) {
      throw UserException.of(
          "%s cannot be read: %s. Check --topology.", name, String.valueOf(e.getMessage()));
    }
  }

  /** A matrix is ASCII, so dropping marks and zero bytes decodes every Unicode encoding. */
  private static String text(byte[] bytes) {
    return new String(bytes, StandardCharsets.ISO_8859_1)
        .replace("\0", "")
        .replaceFirst("^(\357\273\277|\377\376|\376\377)", "");
  }
}
