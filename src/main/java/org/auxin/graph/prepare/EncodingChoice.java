package org.auxin.graph.prepare;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.math.IntList;
import org.auxin.math.QuantileSummary;
import org.auxin.math.SparseMatrix;

/**
 * Chooses a {@link NodeEncoding} from a sample of the nodes' features, so that their units do not
 * matter. Labels play no part, but for their number.
 *
 * <ul>
 *   <li>Flags and words stay as they are, and so stay sparse.
 *   <li>Measurements are standardised. If they are few and the labels many, each is first cut into
 *       quantile bins, as for tables.
 *   <li>Of very wide rows, only the columns in commonest use are kept.
 * </ul>
 */
public final class EncodingChoice {
  public static final int MAX_INPUTS = 16_384;
  private static final double SAMPLE_ROWS = 100_000;
  private static final double SAMPLE_ENTRIES = 1_000_000;

  /** Up to this many inputs, rows may as well be dense. */
  private static final int NARROW = 256;

  private static final int MAX_BINS = 8;
  private static final int LABELS_PER_BIN = 64;

  /** A measurement counts as at most this quantile, so that one wild value spoils no scale. */
  private static final double CLIPPED_SHARE = 0.001;

  /** A sparse column whose values are this far from the usual size has a unit of its own. */
  private static final double OWN_UNIT = 8;

  /** Standardising would make a rare flag or bin huge. This bounds its factor. */
  private static final double MIN_DEVIATION = 0.2;

  private final int rows;
  private final IntList sources = new IntList();
  private final List<float[]> inputs = new ArrayList<>();

  /** A column's non-zero values in the sample, ascending. */
  private record Values(int column, float[] sorted) {
    boolean isFlag() {
      return sorted.length == 0 || sorted[0] == sorted[sorted.length - 1];
    }

    double size() {
      return Math.abs(sorted[0] < 0 ? sorted[0] / 2.0 : sorted[sorted.length / 2]);
    }
  }

  private EncodingChoice(int rows) {
    this.rows = rows;
  }

  /** The share of the nodes to look at, which bounds what the driver gets. */
  public static double sampleShare(long nodes, long entries) {
    return Math.min(1, Math.min(SAMPLE_ROWS / (double) nodes, SAMPLE_ENTRIES / (double) entries));
  }

  /** The encoding for rows of this width, of which {@code labels} train. */
  public static NodeEncoding of(SparseMatrix sample, int width, long labels) {
    List<Values> columns = columns(sample, width);
    boolean narrow = columns.size() <= NARROW && width <= MAX_INPUTS;
    int rows = sample.rows();
    // Beside words, a few columns that most nodes have are still measurements.
    Predicate<Values> measures = c -> !c.isFlag() && (narrow || 2L * c.sorted.length > rows);
    long measured = columns.stream().filter(measures).count();
    long bins =
        Math.min(MAX_BINS, Math.min(NARROW, labels / LABELS_PER_BIN) / Math.max(1, measured));
    double usual = usualSize(columns.stream().filter(measures.negate()));
    EncodingChoice choice = new EncodingChoice(rows);
    for (Values column : columns) {
      if (measures.test(column)) {
        choice.addMeasurement(column, (int) bins);
      } else if (narrow && measured > 0 && column.sorted.length > 0) {
        float value = column.sorted[0];
        choice.addStandardised(column, Math.min(0, value), Math.max(0, value), MIN_DEVIATION);
      } else {
        choice.addSparse(column, usual);
      }
    }
    return choice.build(width);
  }

  private static List<Values> columns(SparseMatrix sample, int width) {
    long[] order = new long[sample.values().length];
    Arrays.setAll(order, at -> EdgeShard.pair(sample.columns()[at], at));
    Arrays.sort(order);
    Map<Integer, Values> columns = new TreeMap<>();
    for (int from = 0, to = 0; from < order.length; from = to) {
      int column = (int) (order[from] >> 32);
      while (to < order.length && order[to] >> 32 == column) {
        to++;
      }
      float[] values = new float[to - from];
      for (int i = 0; i < values.length; i++) {
        values[i] = sample.values()[(int) order[from + i]];
      }
      Arrays.sort(values);
      columns.put(column, new Values(column, values));
    }
    if (width > MAX_INPUTS) {
      return columns.values().stream()
          .sorted(Comparator.comparingInt(column -> -column.sorted.length))
          .limit(MAX_INPUTS)
          .sorted(Comparator.comparingInt(Values::column))
          .toList();
    }
    return IntStream.range(0, width)
        .mapToObj(column -> columns.getOrDefault(column, new Values(column, new float[0])))
        .toList();
  }

  /** The size of a typical sparse column's values; 1 if it is near enough to that. */
  private static double usualSize(Stream<Values> sparse) {
    double[] sizes =
        sparse.filter(c -> c.sorted.length > 0).mapToDouble(Values::size).sorted().toArray();
    double median = sizes.length == 0 ? 1 : sizes[sizes.length / 2];
    return median >= 0.5 && median <= 2 ? 1 : median;
  }

  private void addSparse(Values column, double usual) {
    double size = column.sorted.length == 0 ? usual : column.size();
    boolean ownUnit = size > OWN_UNIT * usual || size < usual / OWN_UNIT;
    add(column, -Float.MAX_VALUE, Float.MAX_VALUE, 0, 1 / (ownUnit ? size : usual));
  }

  private void addMeasurement(Values column, int bins) {
    QuantileSummary summary = new QuantileSummary();
    for (int row = 0; row < Math.max(rows, column.sorted.length); row++) {
      summary.add(row < column.sorted.length ? column.sorted[row] : 0);
    }
    double[] edges = summary.edges(Math.max(1, bins));
    int last = edges.length - 1;
    // Even a small sample gives up its two most extreme values.
    double share = Math.max(CLIPPED_SHARE, 1.0 / rows);
    double low = summary.quantile(share);
    double high = summary.quantile(1 - share);
    if (low < high) {
      edges[0] = low < edges[1] ? low : edges[0];
      edges[last] = high > edges[last - 1] ? high : edges[last];
    }
    for (int bin = 0; bin < last; bin++) {
      addStandardised(
          column, (float) edges[bin], (float) edges[bin + 1], last > 1 ? MIN_DEVIATION : 0);
    }
  }

  /** Adds the input for a range of a column. The least deviation is a share of that range. */
  private void addStandardised(Values column, float low, float high, double leastDeviation) {
    double zero = Math.min(high, Math.max(low, 0)) - (double) low;
    int zeros = Math.max(0, rows - column.sorted.length);
    double sum = zeros * zero;
    double squares = zeros * zero * zero;
    for (float value : column.sorted) {
      double above = Math.min(high, Math.max(low, value)) - (double) low;
      sum += above;
      squares += above * above;
    }
    double mean = sum / rows;
    double deviation =
        Math.max(
            Math.sqrt(Math.max(0, squares / rows - mean * mean)),
            leastDeviation * ((double) high - low));
    add(column, low, high, low + mean, deviation > 0 ? 1 / deviation : 0);
  }

  private void add(Values column, float low, float high, double mean, double factor) {
    sources.add(column.column);
    inputs.add(new float[] {low, high, (float) mean, (float) Math.min(factor, Float.MAX_VALUE)});
  }

  private NodeEncoding build(int width) {
    boolean changes =
        inputs.stream().anyMatch(input -> input[1] != Float.MAX_VALUE || input[3] != 1);
    if (inputs.size() == width && !changes) {
      return NodeEncoding.identity(width);
    }
    float[][] arrays = new float[4][inputs.size()];
    for (int i = 0; i < inputs.size(); i++) {
      for (int kind = 0; kind < arrays.length; kind++) {
        arrays[kind][i] = inputs.get(i)[kind];
      }
    }
    return new NodeEncoding(width, sources.toArray(), arrays[0], arrays[1], arrays[2], arrays[3]);
  }
}
