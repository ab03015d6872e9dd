package org.auxin.image;

import org.auxin.layer.Shape;

/** An image as unsigned bytes, row by row, with one channel for grey or three for RGB. */
public record Picture(Shape shape, byte[] pixels) {
  private static final int WHITE = 255;

  /** A value from 0 to 255, with an opacity in that range, as it looks on white paper. */
  public static byte onWhite(int value, int alpha) {
    return (byte) ((value * alpha + WHITE * (WHITE - alpha) + WHITE / 2) / WHITE);
  }

  /** Whether pictures can have this shape. */
  public static boolean canHave(Shape shape) {
    return shape.channels() == 1 || shape.channels() == 3;
  }

  /** The picture stretched to another shape, in grey or in colour. */
  public Picture as(Shape target) {
    return shape.channels() > target.channels()
        ? grey().resized(target)
        : resized(target).withChannels(target.channels());
  }

  /** The picture upright, given its EXIF orientation from 1 to 8. */
  Picture upright(int orientation) {
    if (orientation == 1) {
      return this;
    }
    boolean swaps = orientation >= 5;
    boolean mirrorsX = orientation == 2 || orientation == 3 || orientation >= 7;
    boolean mirrorsY = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    Shape turned =
        swaps
            ? new Shape(/* height= */ shape.width(), /* width= */ shape.height(), shape.channels())
            : shape;
    byte[] out = new byte[pixels.length];
    for (int place = 0; place < turned.positions(); place++) {
      int y = swaps ? place % turned.width() : place / turned.width();
      int x = swaps ? place / turned.width() : place % turned.width();
      int source =
          (mirrorsY ? shape.height() - 1 - y : y) * shape.width()
              + (mirrorsX ? shape.width() - 1 - x : x);
      System.arraycopy(
          pixels, source * shape.channels(), out, place * shape.channels(), shape.channels());
    }
    return new Picture(turned, out);
  }

  /** The luma of ITU-R BT.601. */
  private Picture grey() {
    byte[] out = new byte[shape.positions()];
    for (int i = 0; i < out.length; i++) {
      out[i] = (byte) ((299 * at(3 * i) + 587 * at(3 * i + 1) + 114 * at(3 * i + 2) + 500) / 1000);
    }
    return new Picture(shape.withChannels(1), out);
  }

  private Picture withChannels(int channels) {
    if (channels == shape.channels()) {
      return this;
    }
    byte[] out = new byte[pixels.length * channels];
    for (int i = 0; i < out.length; i++) {
      out[i] = pixels[i / channels];
    }
    return new Picture(shape.withChannels(channels), out);
  }

  /** Bilinear, with a filter that widens to cover all pixels where the picture shrinks. */
  private Picture resized(Shape target) {
    return stretched(target.width(), true).stretched(target.height(), false);
  }

  private Picture stretched(int length, boolean across) {
    int before = across ? shape.width() : shape.height();
    if (length == before) {
      return this;
    }
    int lines = across ? shape.height() : 1;
    int run = shape.channels() * (across ? 1 : shape.width());
    double scale = (double) before / length;
    double reach = Math.max(1, scale);
    float[] weights = new float[2 * (int) Math.ceil(reach) + 1];
    byte[] out = new byte[lines * length * run];
    for (int place = 0; place < length; place++) {
      double centre = (place + 0.5) * scale;
      int first = Math.max(0, (int) (centre - reach + 0.5));
      int count = Math.min(before, (int) (centre + reach + 0.5)) - first;
      float total = 0;
      for (int i = 0; i < count; i++) {
        weights[i] = (float) Math.max(0, 1 - Math.abs(first + i + 0.5 - centre) / reach);
        total += weights[i];
      }
      for (int line = 0; line < lines; line++) {
        for (int j = 0; j < run; j++) {
          float sum = 0;
          for (int i = 0, from = (line * before + first) * run + j; i < count; i++, from += run) {
            sum += weights[i] * at(from);
          }
          out[(line * length + place) * run + j] = (byte) (int) (sum / total + 0.5f);
        }
      }
    }
    return new Picture(
        new Shape(
            across ? shape.height() : length, across ? length : shape.width(), shape.channels()),
        out);
  }

  private int at(int place) {
    return pixels[place] & 0xFF;
  }
}
