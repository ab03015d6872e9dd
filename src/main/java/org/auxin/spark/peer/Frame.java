package org.auxin.spark.peer;

/** All that one partition sends to another in a superstep. */
final class Frame {
  final byte[][] messages;

  /** Whether nobody will look at the arrays again, so that the sender may reuse them. */
  volatile boolean spent;

  Frame(byte[][] messages) {
    this.messages = messages;
  }

  long bytes() {
    long bytes = 0;
    for (byte[] message : messages) {
      bytes += message.length;
    }
    return bytes;
  }
}
