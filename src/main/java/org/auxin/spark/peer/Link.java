package org.auxin.spark.peer;

/** One task's end of a two-way channel to another. Failures are {@link PeerLostException}s. */
interface Link extends AutoCloseable {
  void send(Frame frame);

  Frame receive();

  /** Waits until closing cannot destroy frames that the other end has yet to read. */
  default void drain() {}

  @Override
  default void close() {}
}
