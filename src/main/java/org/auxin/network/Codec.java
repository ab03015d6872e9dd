package org.auxin.network;

import org.auxin.compress.Compressor;
import org.auxin.network.codec.ErrorFeedbackCoder;

/**
 * How gradients and changes of weights are packed for sending. A {@link ErrorFeedbackCoder} applies
 * it.
 */
public interface Codec extends Method {
  Compressor compressor();

  ErrorFeedbackConfig errorFeedback();
}
