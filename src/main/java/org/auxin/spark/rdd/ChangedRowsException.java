package org.auxin.spark.rdd;

import org.auxin.error.UserException;

/** Spark computed part of an input again and got other rows, or the same in another order. */
public final class ChangedRowsException extends UserException {

  public ChangedRowsException(String side, String remedy) {
    super(
        "Spark had to compute part of "
            + side
            + " again and got other rows than before, or another order, so they no longer match what the search has found. "
            + remedy);
  }
}
