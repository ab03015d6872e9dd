package org.auxin.spark;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Optional;
import java.util.zip.CRC32C;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.Path;
import org.auxin.model.format.FormatVersion;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;

/**
 * One file of a checkpoint: the text {@code AUXINCKP}, the format version, a bundle, and the
 * CRC-32C of all that. The two numbers are big-endian and take 32 bits each.
 */
final class CheckpointFile {
  private static final byte[] MAGIC = "AUXINCKP".getBytes(StandardCharsets.US_ASCII);
  private static final FormatVersion VERSION = new FormatVersion("checkpoint", 1, 1);
  private static final int HEADER = MAGIC.length + Integer.BYTES;

  private CheckpointFile() {}

  static void write(Storage storage, Path file, Bundle content) throws IOException {
    byte[] body = BundleFormat.encode(content);
    ByteBuffer out = ByteBuffer.allocate(HEADER + body.length + Integer.BYTES);
    out.put(MAGIC).putInt(VERSION.current()).put(body).putInt(checksum(out.array()));
    storage.write(file, out.array());
  }

  /** The content, or nothing if the file is missing or damaged. */
  static Optional<Bundle> read(Storage storage, Path file) throws IOException {
    byte[] bytes;
    try {
      bytes = storage.read(file);
    } catch (FileNotFoundException | ChecksumException e) {
      return Optional.empty();
    }
    int end = bytes.length - Integer.BYTES;
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (end < HEADER || in.getInt(end) != checksum(bytes)) {
      return Optional.empty();
    }
    VERSION.check(in.getInt(MAGIC.length), file.getParent().toString());
    return Optional.of(BundleFormat.decode(Arrays.copyOfRange(bytes, HEADER, end)));
  }

  private static int checksum(byte[] file) {
    CRC32C crc = new CRC32C();
    crc.update(file, 0, file.length - Integer.BYTES);
    return (int) crc.getValue();
  }
}
