package org.auxin.layer;

import java.io.Serializable;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The shape of one row between two layers: an image whose channel changes fastest, or a vector. */
public record Shape(int height, int width, int channels) implements Serializable {
  private static final Pattern TEXT =
      Pattern.compile("([1-9]\\d{0,4})x([1-9]\\d{0,4})(?:x([1-9]\\d{0,4}))?");

  public static Shape flat(int size) {
    return new Shape(1, 1, size);
  }

  public int positions() {
    return Math.multiplyExact(height, width);
  }

  public int size() {
    return Math.multiplyExact(positions(), channels);
  }

  public Shape withChannels(int count) {
    return new Shape(height, width, count);
  }

  /** The height, the width and the channels. */
  public int[] axes() {
    return new int[] {height, width, channels};
  }

  @Override
  public String toString() {
    return height + "x" + width + "x" + channels;
  }

  /** Reads text such as {@code 32x32x3}, or {@code 32x32} for so many channels. */
  public static Optional<Shape> parse(String text, int channels) {
    Matcher match = TEXT.matcher(text.strip().toLowerCase(Locale.ROOT));
    return !match.matches()
        ? Optional.empty()
        : Optional.of(
            new Shape(
                Integer.parseInt(match.group(1)),
                Integer.parseInt(match.group(2)),
                match.group(3) == null ? channels : Integer.parseInt(match.group(3))));
  }
}
