package org.auxin.spark.storage;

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
 * A kind of file that holds a bundle: eight letters that name the kind, the format version, the
 * bundle, and the CRC-32C of all that. The two numbers are big-endian and take 32 bits each.
 */
public record BundleFile(String magic, FormatVersion version) {
  public static final BundleFile CHECKPOINT =
      new BundleFile("AUXINCKP", new FormatVersion("checkpoint", 1, 1));

  private static final int MAGIC_BYTES = 8;
  private static final int HEADER = MAGIC_BYTES + Integer.BYTES;

  public byte[] encode(Bundle content) {
    byte[] body = BundleFormat.encode(content);
    ByteBuffer out = ByteBuffer.allocate(HEADER + body.length + Integer.BYTES);
    out.put(magic.getBytes(StandardCharsets.US_ASCII)).putInt(version.current()).put(body);
    return out.putInt(checksum(out.array())).array();
  }

  /** The content, or nothing if the bytes are damaged. */
  public Optional<Bundle> decode(byte[] bytes, String where) {
    int end = bytes.length - Integer.BYTES;
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (end < HEADER || in.getInt(end) != checksum(bytes)) {
      return Optional.empty();
    }
    version.check(in.getInt(MAGIC_BYTES), where);
    return Optional.of(BundleFormat.decode(Arrays.copyOfRange(bytes, HEADER, end)));
  }

  public void write(Storage storage, Path file, Bundle content) throws IOException {
    storage.write(file, encode(content));
  }

  /** The content, or nothing if the file is missing or damaged. */
  public Optional<Bundle> read(Storage storage, Path file) throws IOException {
    try {
      return decode(storage.read(file), file.getParent().toString());
    } catch (FileNotFoundException | ChecksumException e) {
      return Optional.empty();
    }
  }

  private static int checksum(byte[] file) {
    CRC32C crc = new CRC32C();
    crc.update(file, 0, file.length - Integer.BYTES);
    return (int) crc.getValue();
  }
}
