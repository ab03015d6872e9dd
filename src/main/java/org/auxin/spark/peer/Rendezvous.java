package org.auxin.spark.peer;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/**
 * A port on the driver at which the tasks of a stage exchange their addresses. Spark's own {@code
 * allGather} polls once a second, which is longer than many epochs take.
 */
public final class Rendezvous implements AutoCloseable {
  private final PeerListener listener;

  /** Where a task listens, and the process that it runs in. */
  record Address(String process, String host, int port) {}

  public Rendezvous(Ports ports, Secret secret, int partitions) throws IOException {
    listener = new PeerListener(ports, secret, partitions);
    PeerListener.start("rendezvous", () -> serve(partitions));
  }

  public int port() {
    return listener.port();
  }

  @Override
  public void close() {
    listener.close();
  }

  /** A task's side: gives its own address, and returns those of all partitions. */
  static List<Address> meet(Socket driver, Address own, int partitions, PeerTimeouts timeouts)
      throws IOException {
    write(driver, List.of(own));
    DataInputStream in = new DataInputStream(new BufferedInputStream(driver.getInputStream()));
    CompletableFuture<List<Address>> table = new CompletableFuture<>();
    driver.setSoTimeout(0);
    PeerListener.start(
        "addresses",
        () -> {
          try {
            table.complete(read(in, partitions));
          } catch (IOException e) {
            table.completeExceptionally(e);
          }
        });
    return timeouts.await(table, "the other tasks");
  }

  /** Waits without limit, since the stage may be queued behind other jobs. */
  private void serve(int partitions) {
    try {
      List<Address> table = new ArrayList<>();
      for (int i = 0; i < partitions; i++) {
        table.addAll(
            read(new DataInputStream(listener.caller(i).get().socket().getInputStream()), 1));
      }
      for (int i = 0; i < partitions; i++) {
        write(listener.caller(i).get().socket(), table);
      }
    } catch (IOException | ExecutionException | InterruptedException | RuntimeException e) {
      // The tasks learn of it from their closed connections.
      close();
    }
  }

  private static void write(Socket socket, List<Address> addresses) throws IOException {
    DataOutputStream out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
    for (Address address : addresses) {
      out.writeUTF(address.process);
      out.writeUTF(address.host);
      out.writeInt(address.port);
    }
    out.flush();
  }

  private static List<Address> read(DataInputStream in, int count) throws IOException {
    List<Address> addresses = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      addresses.add(new Address(in.readUTF(), in.readUTF(), in.readInt()));
    }
    return addresses;
  }
}
