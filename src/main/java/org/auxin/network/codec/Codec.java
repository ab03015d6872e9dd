package org.auxin.network.codec;

import org.auxin.network.Method;

/** How gradients and changes of weights are packed for sending. A {@link Coder} puts it to work. */
public interface Codec extends Method {
  Packer packer();

  Handling handling();
}
