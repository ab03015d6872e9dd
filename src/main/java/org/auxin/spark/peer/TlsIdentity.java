package org.auxin.spark.peer;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.Serializable;
import java.math.BigInteger;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.ECGenParameterSpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Arrays;
import java.util.HexFormat;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;

/**
 * A key and a self-signed certificate that the driver makes for one run. They reach the tasks over
 * Spark's own encrypted connections. Both ends of a link present this certificate and trust no
 * other, so a cluster needs no key store for Auxin.
 */
public final class TlsIdentity implements Serializable {
  private static final String PROTOCOL = "TLSv1.3";

  // The tags of DER, in which a certificate is written. The JDK has no public way to write one.
  private static final int INTEGER = 0x02;
  private static final int BITS = 0x03;
  private static final int UTC_TIME = 0x17;
  private static final int GENERALIZED_TIME = 0x18;
  private static final int SEQUENCE = 0x30;
  private static final String ECDSA_WITH_SHA256 = "300a06082a8648ce3d040302";

  private final byte[] privateKey;
  private final byte[] certificate;
  private transient @Nullable SSLSocketFactory sockets;

  private TlsIdentity(byte[] privateKey, byte[] certificate) {
    this.privateKey = privateKey;
    this.certificate = certificate;
  }

  public static TlsIdentity fresh() {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(new ECGenParameterSpec("secp256r1"));
      KeyPair keys = generator.generateKeyPair();
      return new TlsIdentity(keys.getPrivate().getEncoded(), selfSigned(keys));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("This JVM cannot make a key for TLS between peers", e);
    }
  }

  /** Shakes hands over a connection, and returns the socket that encrypts. */
  Socket secure(Socket plain, boolean calling) throws IOException {
    SSLSocket socket = (SSLSocket) sockets().createSocket(plain, null, plain.getPort(), true);
    socket.setEnabledProtocols(new String[] {PROTOCOL});
    socket.setUseClientMode(calling);
    socket.setNeedClientAuth(true);
    socket.startHandshake();
    return socket;
  }

  private synchronized SSLSocketFactory sockets() throws IOException {
    if (sockets == null) {
      try {
        Certificate own =
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(certificate));
        // The store never leaves memory, so it needs no password.
        char[] password = new char[0];
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry(
            "peer",
            KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(privateKey)),
            password,
            new Certificate[] {own});
        KeyManagerFactory keys =
            KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, password);
        TrustManagerFactory trust =
            TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        SSLContext context = SSLContext.getInstance(PROTOCOL);
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        sockets = context.getSocketFactory();
      } catch (GeneralSecurityException e) {
        throw new IOException("this JVM cannot speak " + PROTOCOL + ": " + e.getMessage(), e);
      }
    }
    return sockets;
  }

  /** An X.509 certificate that is valid at any time, so that hosts' clocks need not agree. */
  private static byte[] selfSigned(KeyPair keys) throws GeneralSecurityException {
    byte[] algorithm = HexFormat.of().parseHex(ECDSA_WITH_SHA256);
    byte[] name = new X500Principal("CN=Auxin peer").getEncoded();
    byte[] validity =
        der(
            SEQUENCE,
            der(UTC_TIME, "700101000000Z".getBytes(StandardCharsets.US_ASCII)),
            der(GENERALIZED_TIME, "99991231235959Z".getBytes(StandardCharsets.US_ASCII)));
    byte[] serial = der(INTEGER, BigInteger.ONE.toByteArray());
    byte[] content =
        der(SEQUENCE, serial, algorithm, name, validity, name, keys.getPublic().getEncoded());
    Signature signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(keys.getPrivate());
    signer.update(content);
    return der(SEQUENCE, content, algorithm, der(BITS, new byte[1], signer.sign()));
  }

  private static byte[] der(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length > 0xff) {
      out.write(0x82);
      out.write(length >> 8);
    } else if (length > 0x7f) {
      out.write(0x81);
    }
    out.write(length);
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }
}
