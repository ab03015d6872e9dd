package org.auxin.layer;

/**
 * The maximum or mean of each window, channel by channel. Padding never wins a maximum, and counts
 * as zeros in a mean. Where maxima tie, the whole error goes to the first of them in reading order.
 *
 * @param splitsTies whether tied maxima get equal shares of the error instead, which is the
 *     subgradient of least norm (Boustany, definition 10)
 */
public record Pooling(Shape input, Window window, boolean average, boolean splitsTies)
    implements Layer {
  /** The means of 2x2 windows. */
  public static Pooling halving(Shape input) {
    return new Pooling(input, Window.HALVING, true, false);
  }

  /** Each channel's mean over the whole image. */
  public static Pooling global(Shape input) {
    return new Pooling(input, Window.unpadded(input.height(), input.width(), 1, 1), true, false);
  }

  public Pooling withChannels(int channels) {
    return new Pooling(input.withChannels(channels), window, average, splitsTies);
  }

  @Override
  public Shape output() {
    return window.over(input, input.channels());
  }

  @Override
  public PoolTrace trace(int at) {
    return new PoolTrace(this, at);
  }
}
