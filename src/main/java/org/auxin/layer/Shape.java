package org.auxin.layer;

import java.io.Serializable;

/** The shape of one row between two layers: an image whose channel changes fastest, or a vector. */
public record Shape(int height, int width, int channels) implements Serializable {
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

  @Override
  public String toString() {
    return height + "x" + width + "x" + channels;
  }
}
