package org.auxin.network;

import org.auxin.compress.Compressor;
import org.auxin.network.codec.ErrorFeedbackCoder;

/**
 * A packing of gradients and changes of weights for sending. A {@link ErrorFeedbackCoder} applies
 * it.
 */
public interface Codec extends Method {
  Compressor compressor();

  ErrorFeedbackConfig errorFeedback();
}
