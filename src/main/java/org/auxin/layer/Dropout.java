package org.auxin.layer;

import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.jspecify.annotations.Nullable;

/**
 * Zeroes a share of the units in training and scales up the rest.
 *
 * @param salt tells this layer's masks from those of the network's other dropout layers
 */
public record Dropout(Shape input, double share, int salt) implements Layer {

  @Override
  public Trace trace(int at) {
    RowBuffer masks = new RowBuffer(input.size());
    return new Trace(this, at) {
      private boolean masked;

      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        masked = pass.mode() == Pass.Mode.TRAIN;
        if (!masked) {
          return rows;
        }
        sampler(masks.rows(rows.rows), pass);
        return product(rows, masks.rows(rows.rows), outputBuffer());
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        return masked ? product(error, masks.rows(error.rows), inputErrorBuffer()) : error;
      }
    };
  }

  private void sampler(Matrix mask, Pass pass) {
    float kept = (float) (1 / (1 - share));
    long threshold = (long) (share * 0x1p53);
    long layerKey = RandomStreams.mix(pass.key(), salt);
    for (int row = 0; row < mask.rows; row++) {
      long rowKey = RandomStreams.mix(layerKey, pass.ids()[row]);
      for (int unit = 0; unit < mask.columns; unit++) {
        long isKept = (threshold - 1 - (RandomStreams.mix(rowKey, unit) >>> 11)) >>> 63;
        mask.set(row, unit, kept * (float) isKept);
      }
    }
  }

  private static Matrix product(Matrix a, Matrix b, Matrix out) {
    for (int i = 0, count = out.size(); i < count; i++) {
      out.data[i] = a.data[i] * b.data[i];
    }
    return out;
  }
}
