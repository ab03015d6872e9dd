package org.auxin.spark.peer;

/** One task's end of a two-way connection with another. Failures are {@link PeerLostException}s. */
interface Link extends AutoCloseable {
  void send(byte[][] frame);

  byte[][] receive();

  /** Says that this end has sent all it will. */
  default void finish() {}

  /** Waits until closing cannot destroy frames that the other end has yet to read. */
  default void drain() {}

  @Override
  void close();
}
