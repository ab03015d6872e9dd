package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * The piecewise-linear encoding of Gorishniy et al. (2022). A feature's range is cut into bins, and
 * each bin gives one input: how far through the bin the value is, from 0 to 1. With the edges 0, 10
 * and 30, the value 15 becomes {@code [1, 0.25]}. A value beyond the outer edges counts as the
 * edge.
 */
public final class PiecewiseEncoding implements Serializable {

  private final float[] edges;
  private final int[] bins;

  // For each input: its feature, its bin's lower edge, and 1 over the bin's width.
  private final int[] sources;
  private final float[] lows;
  private final float[] slopes;

  /**
   * Holds an encoding.
   *
   * @param edges each feature's ascending edges, one feature after another
   * @param bins each feature's number of bins, which is one less than its edges; a constant feature
   *     has one bin of no width, whose input is always 0
   */
  public PiecewiseEncoding(float[] edges, int[] bins) {
    this.edges = edges;
    this.bins = bins;
    sources = new int[edges.length - bins.length];
    lows = new float[sources.length];
    slopes = new float[sources.length];
    for (int feature = 0, input = 0; feature < bins.length; feature++) {
      for (int end = input + bins[feature]; input < end; input++) {
        double span = (double) edges[input + feature + 1] - edges[input + feature];
        sources[input] = feature;
        lows[input] = span > 0 ? edges[input + feature] : 0;
        slopes[input] = span > 0 ? (float) Math.min(1 / span, Float.MAX_VALUE) : 0;
      }
    }
  }

  /** The encoding with these distinct, ascending edges for each feature. */
  public static PiecewiseEncoding of(List<float[]> features) {
    int[] bins = features.stream().mapToInt(own -> Math.max(1, own.length - 1)).toArray();
    float[] edges = new float[Arrays.stream(bins).sum() + bins.length];
    for (int feature = 0, at = 0; feature < bins.length; feature++) {
      float[] own = features.get(feature);
      System.arraycopy(own, 0, edges, at, own.length);
      at += bins[feature] + 1;
      edges[at - 1] = own[own.length - 1];
    }
    return new PiecewiseEncoding(edges, bins);
  }

  /** The values as the edges of one feature. */
  public static float[] distinct(DoubleStream values) {
    double[] sorted = values.map(value -> (float) value + 0f).sorted().distinct().toArray();
    return Matrix.of(sorted, 1, sorted.length).data;
  }

  public float[] edges() {
    return edges;
  }

  public int[] bins() {
    return bins;
  }

  /** For each input, its feature. */
  public int[] sources() {
    return sources;
  }

  /** For each input, the lower edge of its bin. */
  public float[] lows() {
    return lows;
  }

  /** For each input, 1 over the width of its bin. */
  public float[] slopes() {
    return slopes;
  }

  public int features() {
    return bins.length;
  }

  /** The length of an encoded row. */
  public int width() {
    return sources.length;
  }

  /** The edges of each feature. */
  public List<float[]> byFeature() {
    List<float[]> features = new ArrayList<>();
    int at = 0;
    for (int count : bins) {
      features.add(Arrays.copyOfRange(edges, at, at + count + 1));
      at += count + 1;
    }
    return features;
  }

  /** Writes the code of a row of raw values to an array of {@link #width} values. */
  public void encode(float[] row, float[] out) {
    int[] source = sources;
    for (int i = 0; i < out.length; i++) {
      out[i] = row[source[i]];
    }
    // This loop has no branch and one index, so that Java 17 vectorises it.
    float[] low = lows;
    float[] slope = slopes;
    for (int i = 0; i < out.length; i++) {
      out[i] = Math.min(1f, Math.max(0f, (out[i] - low[i]) * slope[i]));
    }
  }

  public Bundle toBundle() {
    return new Bundle().put("edges", edges).put("bins", bins);
  }

  public static PiecewiseEncoding of(Bundle saved) {
    return new PiecewiseEncoding(saved.floats("edges"), saved.ints("bins"));
  }
}
