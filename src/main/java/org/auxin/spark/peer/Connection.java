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
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/**
 * The one socket between two executors, which carries the links of all their tasks.
 *
 * <p>A packet starts with a byte for its kind. A frame goes on with its sender, its addressee, a
 * count of messages, and each message's length and bytes; numbers take 32 bits. One thread reads
 * all that comes and never waits for a task, so no link can block another. Credit bounds how far a
 * sender runs ahead instead: each frame uses some up, and the addressee returns it after reading.
 */
final class Connection implements AutoCloseable {
  static final int MAX_FRAME_BYTES = 1 << 30;
  static final int FRAME = 'f';
  private static final int CREDIT = 'c';
  private static final int HEARTBEAT = 'h';
  private static final int GOODBYE = 'g';
  private static final int MAX_MESSAGES = 1 << 16;
  private static final int BUFFER_BYTES = 1 << 16;

  /** The bytes that a link may have on their way. Each frame counts as some more than it has. */
  private static final long WINDOW = 8 << 20;

  private static final long FRAME_CHARGE = 256 << 10;

  private final Wire wire;
  private final String other;
  private final Duration silence;
  private final DataOutputStream out;
  private final ReentrantLock writing = new ReentrantLock();
  private final Map<Long, Channel> channels = new ConcurrentHashMap<>();
  private final CountDownLatch readingOver = new CountDownLatch(1);
  private volatile @Nullable String ending;
  private boolean saidGoodbye;

  /** Writes one packet. */
  private interface Packet {
    void write() throws IOException;
  }

  /**
   * Starts reading.
   *
   * @param other what messages call the other end
   */
  Connection(Wire wire, String other, Duration silence) throws IOException {
    this.wire = wire;
    this.other = other;
    this.silence = silence;
    Socket socket = wire.socket();
    socket.setSoTimeout((int) silence.toMillis());
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream(), BUFFER_BYTES));
    InputStream in = new BufferedInputStream(socket.getInputStream(), BUFFER_BYTES);
    PeerListener.start("reader", () -> readAll(new DataInputStream(in)));
  }

  /** The link between a partition here and one at the other end. */
  Link link(int self, int peer, PeerTimeouts timeouts) {
    Channel channel = channel(self, peer);
    return new Link() {
      private long owed;

      @Override
      public void send(Frame frame) {
        if (frame.bytes() > MAX_FRAME_BYTES || frame.messages.length > MAX_MESSAGES) {
          throw UserException.of(
              "One superstep's messages to a peer take %,d bytes, over the limit of 1 GB. Use more"
                  + " partitions, a smaller model or --runner stages.",
              frame.bytes());
        }
        channel.spend(frame.bytes() + FRAME_CHARGE, timeouts);
        write(() -> writeFrame(self, peer, frame));
        frame.spent = true;
      }

      @Override
      public Frame receive() {
        Frame frame = channel.mailbox.take(timeouts);
        owed += frame.bytes() + FRAME_CHARGE;
        if (owed >= WINDOW / 2) {
          write(
              () -> {
                writeHeader(CREDIT, self, peer);
                out.writeLong(owed);
              });
          owed = 0;
        }
        return frame;
      }
    };
  }

  /** Shows that this end is alive, unless a task is writing, which shows it as well. */
  void beat() {
    if (writing.tryLock()) {
      try {
        if (!saidGoodbye) {
          out.write(HEARTBEAT);
          out.flush();
        }
      } catch (IOException e) {
        fail("the link to " + other + " broke: " + e.getMessage());
      } finally {
        writing.unlock();
      }
    }
  }

  /** Says that the tasks at this end have sent and read all they will. */
  void finish() {
    write(
        () -> {
          out.write(GOODBYE);
          saidGoodbye = true;
        });
  }

  /** Waits until closing cannot destroy frames that the other end has yet to read. */
  void drain(PeerTimeouts timeouts) {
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
    fail("the link to " + other + " is closed");
  }

  private Channel channel(int self, int peer) {
    Channel channel =
        channels.computeIfAbsent((long) self << Integer.SIZE | peer, unseen -> new Channel());
    String reason = ending;
    if (reason != null) {
      channel.mailbox.end(reason);
    }
    return channel;
  }

  private void write(Packet packet) {
    writing.lock();
    try {
      packet.write();
      out.flush();
    } catch (IOException e) {
      throw new PeerLostException(
          Objects.requireNonNullElse(ending, "sending to " + other + " failed: " + e.getMessage()));
    } finally {
      writing.unlock();
    }
  }

  private void writeHeader(int kind, int from, int to) throws IOException {
    out.write(kind);
    out.writeInt(from);
    out.writeInt(to);
  }

  private void writeFrame(int from, int to, Frame frame) throws IOException {
    writeHeader(FRAME, from, to);
    out.writeInt(frame.messages.length);
    for (byte[] message : frame.messages) {
      out.writeInt(message.length);
      out.write(message);
    }
  }

  private void readAll(DataInputStream in) {
    try {
      for (int kind = in.readByte(); kind != GOODBYE; kind = in.readByte()) {
        if (kind == FRAME || kind == CREDIT) {
          int from = in.readInt();
          Channel channel = channel(in.readInt(), from);
          if (kind == CREDIT) {
            channel.refund(in.readLong());
          } else if (!channel.mailbox.offer(readFrame(in))) {
            throw new IOException("frames came without credit");
          }
        } else if (kind != HEARTBEAT) {
          throw new IOException("a packet is of the unknown kind " + kind);
        }
      }
      // This end may still owe credit and its own goodbye, so the socket stays open.
      end(other + " has finished");
    } catch (EOFException e) {
      fail(other + " has left");
    } catch (SocketTimeoutException e) {
      fail(other + " was silent for " + silence.toMillis() / 1000.0 + " s");
    } catch (IOException e) {
      fail("the link to " + other + " broke: " + e.getMessage());
    } finally {
      end("reading from " + other + " failed");
      readingOver.countDown();
    }
  }

  private static Frame readFrame(DataInputStream in) throws IOException {
    int count = in.readInt();
    if (count < 0 || count > MAX_MESSAGES) {
      throw new IOException("a frame claims " + count + " messages");
    }
    byte[][] messages = new byte[count][];
    int room = MAX_FRAME_BYTES;
    for (int i = 0; i < count; i++) {
      int length = in.readInt();
      if (length < 0 || length > room) {
        throw new IOException("a frame is over the limit of " + MAX_FRAME_BYTES + " bytes");
      }
      room -= length;
      messages[i] = new byte[length];
      in.readFully(messages[i]);
    }
    return new Frame(messages);
  }

  /** Closing the socket also frees a task that is stuck writing to it. */
  private void fail(String reason) {
    end(reason);
    wire.close();
  }

  private synchronized void end(String reason) {
    if (ending == null) {
      ending = reason;
      channels.values().forEach(channel -> channel.mailbox.end(reason));
    }
  }

  /** This end's state of one link: the frames that have come, and the credit that is left. */
  private final class Channel {
    final Mailbox mailbox = new Mailbox((int) (WINDOW / FRAME_CHARGE) + 1);
    private long credit = WINDOW;

    synchronized void spend(long amount, PeerTimeouts timeouts) {
      try {
        while (credit <= 0) {
          timeouts.checkCancelled();
          String reason = ending;
          if (reason != null) {
            throw new PeerLostException(reason);
          }
          wait(PeerTimeouts.POLL_MILLIS);
        }
      } catch (InterruptedException e) {
        throw PeerTimeouts.interrupted();
      }
      credit -= amount;
    }

    synchronized void refund(long amount) {
      credit += amount;
      notifyAll();
    }
  }
}
