package org.auxin.export;

import org.auxin.layer.Shape;

/** The order in which an ONNX tensor holds the values of a row. Auxin's channel changes fastest. */
enum OnnxLayout {
  /** Channels, height and width. */
  PLANAR,
  /** Height, width and channels. */
  INTERLEAVED,
  FLAT_PLANAR,
  FLAT;

  boolean isFlat() {
    return this == FLAT || this == FLAT_PLANAR;
  }

  OnnxLayout flattened() {
    return this == PLANAR || this == FLAT_PLANAR ? FLAT_PLANAR : FLAT;
  }

  /** The lengths of a row's axes. */
  int[] sizes(Shape shape) {
    return switch (this) {
      case PLANAR -> new int[] {shape.channels(), shape.height(), shape.width()};
      case INTERLEAVED -> new int[] {shape.height(), shape.width(), shape.channels()};
      case FLAT_PLANAR, FLAT -> new int[] {shape.size()};
    };
  }

  /** The index on each of those axes of one of Auxin's features. */
  int[] place(Shape shape, int feature) {
    int channel = feature % shape.channels();
    int position = feature / shape.channels();
    return switch (this) {
      case PLANAR -> new int[] {channel, position / shape.width(), position % shape.width()};
      case INTERLEAVED -> new int[] {position / shape.width(), position % shape.width(), channel};
      case FLAT_PLANAR -> new int[] {channel * shape.positions() + position};
      case FLAT -> new int[] {feature};
    };
  }
}
