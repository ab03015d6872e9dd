package org.auxin.compress;

/** An array that grows to the longest message and is then reused. */
public final class ScratchArray {
  private float[] values = new float[0];

  /** At least {@code count} values, which are those it held before unless it had to grow. */
  public float[] of(int count) {
    if (values.length < count) {
      values = new float[count];
    }
    return values;
  }
}
