package org.auxin.input.files;

import org.auxin.error.UserException;

/** An input that holds no rows, which is a mistake for every use but an append. */
public final class NoRowsException extends UserException {

  NoRowsException(String location) {
    super(location + " is empty: it has no rows. Give a file that holds data.");
  }
}
