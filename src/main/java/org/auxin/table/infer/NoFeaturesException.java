package org.auxin.table.infer;

import org.auxin.error.UserException;

/** Says that a table has no column to learn from. A graph's nodes can do without. */
public final class NoFeaturesException extends UserException {

  NoFeaturesException(UserException refusal) {
    super(String.valueOf(refusal.getMessage()));
  }
}
