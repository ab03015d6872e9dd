package org.auxin.spark.peer;

/**
 * Another task of the stage died, fell silent or could not be reached. The stage may be retried.
 */
public final class PeerLostException extends RuntimeException {

  public PeerLostException(String message) {
    super(message);
  }
}
