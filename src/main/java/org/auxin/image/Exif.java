package org.auxin.image;

import com.twelvemonkeys.imageio.metadata.Entry;
import com.twelvemonkeys.imageio.metadata.jpeg.JPEG;
import com.twelvemonkeys.imageio.metadata.jpeg.JPEGSegment;
import com.twelvemonkeys.imageio.metadata.jpeg.JPEGSegmentUtil;
import com.twelvemonkeys.imageio.metadata.tiff.TIFF;
import com.twelvemonkeys.imageio.metadata.tiff.TIFFReader;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** Finds the way up of a picture whose camera did not turn its pixels. */
final class Exif {
  private static final int UPRIGHT = 1;
  private static final int PNG_SIGNATURE = 8;
  private static final int PNG_EXIF = 0x65584966;

  /** A PNG chunk's length, type and checksum. */
  private static final int PNG_FRAME = 12;

  private Exif() {}

  /** The orientation from 1 to 8. Viewers show a picture whose EXIF is damaged as it is stored. */
  static int orientation(byte[] file, boolean isJpeg) {
    try {
      byte[] tiff = isJpeg ? inJpeg(file) : inPng(file);
      Entry entry =
          tiff.length == 0
              ? null
              : new TIFFReader()
                  .read(new ByteArrayImageInputStream(tiff))
                  .getEntryById(TIFF.TAG_ORIENTATION);
      int found =
          entry != null && entry.getValue() instanceof Number way ? way.intValue() : UPRIGHT;
      return found >= 1 && found <= 8 ? found : UPRIGHT;
    } catch (IOException | IllegalArgumentException | IndexOutOfBoundsException damaged) {
      return UPRIGHT;
    }
  }

  private static byte[] inJpeg(byte[] file) throws IOException {
    List<JPEGSegment> segments =
        JPEGSegmentUtil.readSegments(new ByteArrayImageInputStream(file), JPEG.APP1, "Exif");
    byte[] data = segments.isEmpty() ? new byte[1] : segments.get(0).data().readAllBytes();
    // The segment's name has a second zero after it.
    return Arrays.copyOfRange(data, 1, data.length);
  }

  private static byte[] inPng(byte[] file) {
    ByteBuffer chunks = ByteBuffer.wrap(file);
    for (long at = PNG_SIGNATURE; at + PNG_FRAME <= file.length; ) {
      long end = at + PNG_FRAME + Integer.toUnsignedLong(chunks.getInt((int) at));
      if (chunks.getInt((int) at + 4) == PNG_EXIF && end <= file.length) {
        return Arrays.copyOfRange(file, (int) at + 8, (int) end - 4);
      }
      at = end;
    }
    return new byte[0];
  }
}
