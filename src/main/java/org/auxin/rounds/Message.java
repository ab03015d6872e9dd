package org.auxin.rounds;

import java.io.Serializable;

/** A bundle on its way from one partition to another, already packed. */
public final class Message implements Serializable {

  public final int from;
  public final int to;
  public final byte[] payload;

  /** For the addressee's {@link TaskClock}. */
  transient long unpackingNanos;

  public Message(int from, int to, byte[] payload) {
    this.from = from;
    this.to = to;
    this.payload = payload;
  }

  /** Unpacks a fresh copy of what was sent. */
  public Bundle body() {
    long start = System.nanoTime();
    return unpacked(start, BundleFormat.decode(payload));
  }

  /**
   * As {@link #body()}, but allocates no floats that fit in {@code buffer}, which it overwrites.
   */
  public Bundle body(float[] buffer) {
    long start = System.nanoTime();
    return unpacked(start, BundleFormat.decode(payload, buffer));
  }

  /** The bytes that leave the sender: none for a message to itself. */
  public long bytesSent() {
    return from == to ? 0 : payload.length;
  }

  private Bundle unpacked(long startNanos, Bundle body) {
    unpackingNanos += System.nanoTime() - startNanos;
    return body;
  }
}
