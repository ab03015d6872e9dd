package org.auxin.network.plan;

import org.auxin.config.Settings;
import org.auxin.layer.Shape;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Refusal;

/** The defaults of {@code --task reconstruct}: a wide layer on either side of a narrow code. */
final class AutoencoderDefaults {
  private static final int WIDE = 128;
  private static final int MAX_CODE = 32;

  /** The code has a unit for so many features. */
  private static final int COMPRESSION = 3;

  private AutoencoderDefaults() {}

  static Settings of(DataProfile data, Shape input) {
    if (data.hashedTable().isPresent()) {
      throw Refusal.RECONSTRUCTED_ROWS.exception();
    }
    int code = Math.max(2, Math.min(MAX_CODE, input.size() / COMPRESSION));
    return Settings.DEFAULTS.with(NetworkOptions.LAYERS.key(), WIDE + "," + code + "," + WIDE);
  }
}
