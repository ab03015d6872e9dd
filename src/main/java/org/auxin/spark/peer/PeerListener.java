package org.auxin.spark.peer;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** A port on one address that lets in each partition once, if it proves the stage's secret. */
final class PeerListener implements AutoCloseable {
  private static final int HANDSHAKE_MILLIS = 10_000;

  private final ServerSocket server;
  private final Secret secret;
  private final List<CompletableFuture<Wire>> callers;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();

  PeerListener(Ports ports, Secret secret, int partitions) throws IOException {
    this.server = ports.open(Math.max(50, partitions));
    this.secret = secret;
    this.callers = Stream.generate(CompletableFuture<Wire>::new).limit(partitions).toList();
    start("door", this::listen);
  }

  /** Connects to another task's listener. */
  static Wire call(String host, int port, Secret secret, int caller) throws IOException {
    Socket socket = new Socket();
    try {
      socket.connect(new InetSocketAddress(host, port), HANDSHAKE_MILLIS);
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(HANDSHAKE_MILLIS);
      Wire wire = secret.secure(socket, true);
      secret.introduce(wire.socket(), caller);
      return wire;
    } catch (IOException e) {
      shut(socket);
      throw new IOException("no link to " + host + ":" + port + ": " + e.getMessage(), e);
    }
  }

  static void start(String purpose, Runnable work) {
    Thread thread = new Thread(work, "auxin-peer-" + purpose);
    thread.setDaemon(true);
    thread.start();
  }

  static void shut(Closeable connection) {
    try {
      connection.close();
    } catch (IOException e) {
      System.getLogger(PeerListener.class.getName())
          .log(System.Logger.Level.DEBUG, "Closing failed", e);
    }
  }

  int port() {
    return server.getLocalPort();
  }

  /** A partition's connection, once it has called. It is cancelled when the listener closes. */
  CompletableFuture<Wire> caller(int partition) {
    return callers.get(partition);
  }

  /** Also closes every connection that came in. */
  @Override
  public void close() {
    shut(server);
    callers.forEach(caller -> caller.cancel(false));
    sockets.forEach(PeerListener::shut);
  }

  private void listen() {
    try {
      while (true) {
        Socket socket = server.accept();
        sockets.add(socket);
        // On a thread of its own, so that a stranger who says nothing holds nobody up.
        start("handshake", () -> greet(socket));
      }
    } catch (IOException closed) {
      close();
    }
  }

  private void greet(Socket socket) {
    boolean admitted;
    try {
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(HANDSHAKE_MILLIS);
      Wire wire = secret.secure(socket, false);
      int partition = secret.admit(wire.socket());
      admitted = partition >= 0 && partition < callers.size() && caller(partition).complete(wire);
    } catch (IOException stranger) {
      admitted = false;
    }
    if (!admitted) {
      sockets.remove(socket);
      shut(socket);
    }
  }
}
