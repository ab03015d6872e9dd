package org.auxin.spark.peer;

import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The state that the tasks of one stage share in one executor: a port, a thread for heartbeats, and
 * one {@link Connection} to each executor that any of them talks with, opened when the first needs
 * it.
 */
final class ConnectionPool {
  private static final Map<String, ConnectionPool> OPEN = new HashMap<>();

  private final String key;
  private final Secret secret;
  private final Duration silence;
  private final PeerListener listener;
  private final Map<Integer, CompletableFuture<Connection>> requested = new ConcurrentHashMap<>();
  private final List<Connection> connections = new CopyOnWriteArrayList<>();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final AtomicInteger working = new AtomicInteger();

  private ConnectionPool(String key, Secret secret, Ports ports, int partitions, Duration silence)
      throws IOException {
    this.key = key;
    this.secret = secret;
    this.silence = silence;
    listener = new PeerListener(ports, secret, partitions);
    PeerListener.start("heartbeat", this::beat);
  }

  /** Every task joins before the addresses are handed out, and so before any can finish. */
  static ConnectionPool join(
      Secret secret, String process, Ports ports, int partitions, Duration silence)
      throws IOException {
    String key = secret.stage() + "/" + process;
    synchronized (OPEN) {
      ConnectionPool pool = OPEN.get(key);
      if (pool == null) {
        pool = new ConnectionPool(key, secret, ports, partitions, silence);
        OPEN.put(key, pool);
      }
      pool.working.incrementAndGet();
      return pool;
    }
  }

  int port() {
    return listener.port();
  }

  /**
   * The connection to another executor. An executor's number is that of its first partition, and
   * the one with the higher number calls.
   */
  Connection connect(int self, int other, Rendezvous.Address address, PeerTimeouts timeouts)
      throws IOException {
    String name = "the executor of partition " + other + " on " + address.host();
    CompletableFuture<Connection> own = new CompletableFuture<>();
    CompletableFuture<Connection> earlier = requested.putIfAbsent(other, own);
    if (earlier != null) {
      return timeouts.await(earlier, name);
    }
    try {
      Wire wire =
          other < self
              ? PeerListener.call(address.host(), address.port(), secret, self)
              : timeouts.await(listener.caller(other), name);
      Connection connection = new Connection(wire, name, silence);
      connections.add(connection);
      if (closed.getCount() == 0) {
        connection.close();
      }
      own.complete(connection);
      return connection;
    } catch (IOException | RuntimeException e) {
      own.completeExceptionally(e);
      throw e;
    }
  }

  /** A task has made its last exchange. The last to say so ends the connections in good order. */
  void finish(PeerTimeouts timeouts) {
    if (working.decrementAndGet() == 0) {
      try {
        connections.forEach(Connection::finish);
        connections.forEach(connection -> connection.drain(timeouts));
      } finally {
        close();
      }
    }
  }

  /** Cuts all connections, so that every task that uses one fails. */
  void close() {
    synchronized (OPEN) {
      OPEN.remove(key, this);
    }
    closed.countDown();
    connections.forEach(Connection::close);
    listener.close();
  }

  private void beat() {
    try {
      while (!closed.await(silence.toMillis() / 10, TimeUnit.MILLISECONDS)) {
        connections.forEach(Connection::beat);
      }
    } catch (InterruptedException e) {
      close();
    }
  }
}
