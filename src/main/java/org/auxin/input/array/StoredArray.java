package org.auxin.input.array;

import java.io.IOException;
import java.io.Serializable;
import org.auxin.input.files.ByteSource;

/** One of the named arrays in an HDF5 file or a NumPy archive. It is sent to tasks. */
public interface StoredArray extends Serializable {
  String name();

  /** Whether a task can begin at any row without reading those before it. */
  boolean isSplittable();

  /** The array's own bytes, decompressed and in one run. */
  ByteSource content(ByteSource file);

  /** Describes the {@link #content}, or refuses an array that does not hold real numbers. */
  ArrayHeader header(ByteSource content) throws IOException;

  /** The array's name, in messages and for users. */
  default String nameIn(ByteSource file) {
    return file.name() + "#" + name();
  }
}
