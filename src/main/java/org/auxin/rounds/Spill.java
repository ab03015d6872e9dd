package org.auxin.rounds;

import java.io.File;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;

/** The place where a task puts rows that its heap has no room for. */
public interface Spill extends Serializable {
  /** The bytes that a task may hold of a partition that has at least so many rows. */
  long room(long rows);

  /** The name for a new file on a local disk. */
  File newFile();

  /** Encrypts what is written, if the cluster asks for that. */
  default OutputStream sealed(OutputStream out) {
    return out;
  }

  default InputStream opened(InputStream in) {
    return in;
  }
}
