package org.auxin.spark.peer;

import java.io.Closeable;
import java.net.Socket;

/**
 * A TCP connection whose other end has proved the stage's secret.
 *
 * @param socket the one to read and write: {@code plain} itself, or TLS on top of it
 */
record Wire(Socket plain, Socket socket) implements Closeable {
  /** Closing TLS in good order would wait for a writer that is stuck, so this cuts the line. */
  @Override
  public void close() {
    PeerListener.shut(plain);
  }
}
