package org.auxin.layer;

/**
 * The context of a forward pass, besides its inputs: the mode, the random key and the row ids. The
 * same key and row ids give the same dropout masks, on any partition and however often the pass is
 * repeated.
 */
public record Pass(Mode mode, long key, long[] ids) {
  public static final Pass PREDICT = new Pass(Mode.PREDICT, 0, new long[0]);
  static final Pass CALIBRATE = new Pass(Mode.CALIBRATE, 0, new long[0]);

  /** The behaviour of batch norm and dropout. */
  public enum Mode {
    /** The batch's own statistics, with dropout. */
    TRAIN,
    /** The batch's own statistics, without dropout. */
    CALIBRATE,
    /** Stored statistics, without dropout. */
    PREDICT
  }
}
