package org.auxin.spark.peer;

import java.io.DataInputStream;
import java.io.IOException;
import java.io.Serializable;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.UUID;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * A random key for one stage, which reaches the tasks inside their closure. Both ends of a
 * connection prove that they know it by signing the other's challenge, so it is never sent and a
 * recorded proof is worthless.
 *
 * @param tls what to encrypt connections with; null to leave them plain
 */
public record Secret(String stage, byte[] key, @Nullable TlsIdentity tls) implements Serializable {
  private static final SecureRandom RANDOM = new SecureRandom();
  private static final String ALGORITHM = "HmacSHA256";
  private static final int BYTES = 32;
  private static final byte CALLER = 'c';
  private static final byte HOST = 'h';

  public static Secret fresh(@Nullable TlsIdentity tls) {
    return new Secret(UUID.randomUUID().toString(), randomBytes(), tls);
  }

  /** Starts TLS on a new connection, if the stage uses it. */
  Wire secure(Socket plain, boolean calling) throws IOException {
    return new Wire(plain, tls == null ? plain : tls.secure(plain, calling));
  }

  /** The calling side of the handshake. */
  void introduce(Socket socket, int caller) throws IOException {
    DataInputStream in = new DataInputStream(socket.getInputStream());
    byte[] proof = sign(CALLER, read(in), caller);
    byte[] challenge = randomBytes();
    ByteBuffer reply = ByteBuffer.allocate(Integer.BYTES + 2 * BYTES);
    socket.getOutputStream().write(reply.putInt(caller).put(proof).put(challenge).array());
    verify(read(in), sign(HOST, challenge, caller));
  }

  /** The listening side of the handshake. Returns the caller's partition. */
  int admit(Socket socket) throws IOException {
    DataInputStream in = new DataInputStream(socket.getInputStream());
    byte[] challenge = randomBytes();
    socket.getOutputStream().write(challenge);
    int caller = in.readInt();
    verify(read(in), sign(CALLER, challenge, caller));
    socket.getOutputStream().write(sign(HOST, read(in), caller));
    return caller;
  }

  private byte[] sign(byte role, byte[] challenge, int caller) {
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key, ALGORITHM));
      mac.update(ByteBuffer.allocate(1 + Integer.BYTES).put(role).putInt(caller).array());
      return mac.doFinal(challenge);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has " + ALGORITHM, e);
    }
  }

  private static void verify(byte[] given, byte[] expected) throws IOException {
    if (!MessageDigest.isEqual(given, expected)) {
      throw new IOException("the other side does not know this stage's secret");
    }
  }

  private static byte[] read(DataInputStream in) throws IOException {
    byte[] bytes = new byte[BYTES];
    in.readFully(bytes);
    return bytes;
  }

  private static byte[] randomBytes() {
    byte[] bytes = new byte[BYTES];
    RANDOM.nextBytes(bytes);
    return bytes;
  }
}
