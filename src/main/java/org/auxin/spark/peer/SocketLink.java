package org.auxin.spark.peer;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.auxin.error.UserException;

/**
 * A link over TCP. A frame is a count of messages and then each message's length and bytes, the
 * numbers in 32 bits; a count of -1 is a heartbeat. A thread reads ahead, so two peers that write
 * to each other at once cannot block each other.
 */
final class SocketLink implements Link {
  static final int MAX_FRAME_BYTES = 1 << 30;
  private static final int MAX_MESSAGES = 1 << 16;
  private static final int HEARTBEAT = -1;
  private static final int BUFFER_BYTES = 1 << 14;

  private final Socket socket;
  private final String other;
  private final PeerTimeouts timeouts;
  private final DataOutputStream out;
  private final Mailbox mailbox = new Mailbox();
  private final CountDownLatch sendingOver = new CountDownLatch(1);
  private final CountDownLatch readingOver = new CountDownLatch(1);

  SocketLink(Socket socket, int partition, PeerTimeouts timeouts) throws IOException {
    this.socket = socket;
    this.other = "partition " + partition;
    this.timeouts = timeouts;
    socket.setSoTimeout((int) timeouts.silence().toMillis());
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), BUFFER_BYTES));
    InputStream in = new BufferedInputStream(socket.getInputStream(), BUFFER_BYTES);
    PeerListener.start("reader", () -> readAll(new DataInputStream(in)));
    PeerListener.start("heartbeat", this::beat);
  }

  @Override
  public synchronized void send(byte[][] frame) {
    long bytes = Arrays.stream(frame).mapToLong(message -> message.length).sum();
    if (bytes > MAX_FRAME_BYTES || frame.length > MAX_MESSAGES) {
      throw UserException.of(
          "One superstep's messages to a peer take %,d bytes, over the limit of 1 GB. Use more"
              + " partitions, a smaller model or --runner stages.",
          bytes);
    }
    try {
      out.writeInt(frame.length);
      for (byte[] message : frame) {
        out.writeInt(message.length);
        out.write(message);
      }
      out.flush();
    } catch (IOException e) {
      throw new PeerLostException("sending to " + other + " failed: " + e.getMessage());
    }
  }

  @Override
  public byte[][] receive() {
    return mailbox.take(timeouts);
  }

  @Override
  public synchronized void finish() {
    sendingOver.countDown();
    try {
      socket.shutdownOutput();
    } catch (IOException e) {
      throw new PeerLostException("the link to " + other + " broke: " + e.getMessage());
    }
  }

  @Override
  public void drain() {
    try {
      while (!readingOver.await(PeerTimeouts.POLL_MILLIS, TimeUnit.MILLISECONDS)) {
        timeouts.checkCancelled();
      }
    } catch (InterruptedException e) {
      throw PeerTimeouts.interrupted();
    }
  }

  @Override
  public void close() {
    sendingOver.countDown();
    mailbox.end("the link to " + other + " is closed");
    PeerListener.shut(socket);
  }

  private void readAll(DataInputStream in) {
    try {
      while (true) {
        int count = in.readInt();
        if (count != HEARTBEAT) {
          mailbox.put(readFrame(in, count), timeouts);
        }
      }
    } catch (EOFException e) {
      // The other end may only have finished sending, and still be reading.
      mailbox.end(other + " has left");
    } catch (SocketTimeoutException e) {
      fail(other + " was silent for " + timeouts.silence().toMillis() / 1000.0 + " s");
    } catch (IOException | PeerLostException e) {
      fail("the link to " + other + " broke: " + e.getMessage());
    } finally {
      mailbox.end("reading from " + other + " failed");
      readingOver.countDown();
    }
  }

  /** Closing the socket also frees a task that is stuck writing to it. */
  private void fail(String reason) {
    mailbox.end(reason);
    close();
  }

  private static byte[][] readFrame(DataInputStream in, int count) throws IOException {
    if (count < 0 || count > MAX_MESSAGES) {
      throw new IOException("a frame claims " + count + " messages");
    }
    byte[][] frame = new byte[count][];
    int room = MAX_FRAME_BYTES;
    for (int i = 0; i < count; i++) {
      int length = in.readInt();
      if (length < 0 || length > room) {
        throw new IOException("a frame is over the limit of " + MAX_FRAME_BYTES + " bytes");
      }
      room -= length;
      frame[i] = new byte[length];
      in.readFully(frame[i]);
    }
    return frame;
  }

  private void beat() {
    try {
      while (!sendingOver.await(timeouts.silence().toMillis() / 10, TimeUnit.MILLISECONDS)) {
        synchronized (this) {
          if (sendingOver.getCount() > 0) {
            out.writeInt(HEARTBEAT);
            out.flush();
          }
        }
      }
    } catch (IOException | InterruptedException e) {
      // The reader, or the next frame sent, reports the broken link.
      sendingOver.countDown();
    }
  }
}
