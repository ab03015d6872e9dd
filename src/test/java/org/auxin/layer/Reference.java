package org.auxin.layer;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Each layer's training pass, written plainly in double precision, one row to an array. */
public final class Reference {
  private Reference() {}

  public static double[][] forward(Layer layer, double[] weights, int at, double[][] rows) {
    if (layer instanceof Sequential chain) {
      double[][] out = rows;
      for (int i = 0; i < chain.layers().size(); i++) {
        out = forward(chain.layers().get(i), weights, at + chain.offset(i), out);
      }
      return out;
    }
    if (layer instanceof BatchNorm) {
      return normalised(layer.input().channels(), weights, at, rows);
    }
    double[][] branch =
        layer instanceof Residual block ? forward(block.branch(), weights, at, rows) : rows;
    double[][] passed =
        layer instanceof Residual block
            ? forward(block.shortcut(), weights, at + block.branch().parameters(), rows)
            : rows;
    double[][] out = new double[rows.length][layer.output().size()];
    for (int r = 0; r < rows.length; r++) {
      for (int i = 0; i < out[r].length; i++) {
        out[r][i] =
            layer instanceof Residual block
                ? activated(block.activation(), passed[r][i] + branch[r][i])
                : unit(layer, weights, at, rows[r], i);
      }
    }
    return out;
  }

  private static double activated(Activation activation, double x) {
    return activation == null
        ? x
        : switch (activation) {
          case RELU -> Math.max(0, x);
          case TANH -> Math.tanh(x);
          case SIGMOID -> 1 / (1 + Math.exp(-x));
          case CUTOFF -> Math.max(0, Math.min(1, x));
        };
  }

  private static double unit(Layer layer, double[] weights, int at, double[] in, int unit) {
    if (layer instanceof Nonlinearity f) {
      return activated(f.activation(), in[unit]);
    }
    int units = layer.output().channels();
    int c = unit % units;
    int x = unit / units % layer.output().width();
    int y = unit / units / layer.output().width();
    if (layer instanceof Pooling pool) {
      DoubleStream window =
          IntStream.range(0, pool.window().cells())
              .mapToDouble(
                  k ->
                      pixel(
                          pool.input(),
                          in,
                          pool.window(),
                          y,
                          x,
                          k,
                          c,
                          pool.average() ? 0 : Double.NEGATIVE_INFINITY));
      return (pool.average() ? window.average() : window.max()).orElseThrow();
    }
    int fanIn = ((Linear) layer).fanIn();
    double sum = weights[at + fanIn * units + c];
    for (int k = 0; k < fanIn; k++) {
      double value;
      if (layer instanceof Convolution conv) {
        int channels = conv.input().channels();
        value = pixel(conv.input(), in, conv.window(), y, x, k / channels, k % channels, 0);
      } else {
        value = in[k];
      }
      sum += value * weights[at + k * units + c];
    }
    return sum;
  }

  /** The value under one cell of the window of an output. */
  private static double pixel(
      Shape shape,
      double[] image,
      Window window,
      int row,
      int column,
      int cell,
      int channel,
      double padding) {
    int y = row * window.strideY() - window.top() + cell / window.width();
    int x = column * window.strideX() - window.left() + cell % window.width();
    boolean inside = y >= 0 && y < shape.height() && x >= 0 && x < shape.width();
    return inside ? image[(y * shape.width() + x) * shape.channels() + channel] : padding;
  }

  private static double[][] normalised(int channels, double[] weights, int at, double[][] rows) {
    double[] all = Arrays.stream(rows).flatMapToDouble(Arrays::stream).toArray();
    double[][] out = new double[rows.length][rows[0].length];
    for (int c = 0; c < channels; c++) {
      double[] values =
          IntStream.iterate(c, i -> i < all.length, i -> i + channels)
              .mapToDouble(i -> all[i])
              .toArray();
      double mean = Arrays.stream(values).average().orElseThrow();
      double variance =
          Arrays.stream(values).map(v -> (v - mean) * (v - mean)).average().orElseThrow();
      for (int r = 0; r < rows.length; r++) {
        for (int i = c; i < rows[r].length; i += channels) {
          out[r][i] =
              (rows[r][i] - mean) / Math.sqrt(variance + 1e-5) * weights[at + c]
                  + weights[at + channels + c];
        }
      }
    }
    return out;
  }
}
