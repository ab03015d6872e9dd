package org.auxin.graph;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.layer.Architecture;

/**
 * The network and the rounds of a graph run.
 *
 * @param widths of all layers, from the input to the output
 * @param conv a value of {@link GraphFlags#CONV}
 * @param rounds negative for the solver's own number
 * @param patience the value of {@link GraphOptions#PATIENCE}
 * @param labelDeviation in a regression, the unit of the standardised labels; 0 for classes
 */
public record GraphPlan(
    int[] widths, String conv, int rounds, int patience, long seed, double labelDeviation) {
  public static final int WIDEST_LAYER = 8192;
  private static final int MAX_HIDDEN_LAYERS = 32;
  private static final long MAX_WEIGHTS = 1L << 27;

  /**
   * Reads {@code --layers}, which for a graph lists only widths: {@code 128,64} or {@code 2x64}.
   */
  public static int[] hiddenLayers(String layers) {
    List<Architecture.Item> items =
        Architecture.tryParse(layers).map(Architecture::items).orElse(List.of());
    if (items.isEmpty()
        || items.size() > MAX_HIDDEN_LAYERS
        || items.stream()
            .anyMatch(
                item -> item.kind() != Architecture.Kind.DENSE || item.size() > WIDEST_LAYER)) {
      throw UserException.of(
          "--layers cannot be '%s' for a graph. List from 1 to %d hidden widths of at most %d,"
              + " such as 128 or 128,64.",
          layers, MAX_HIDDEN_LAYERS, WIDEST_LAYER);
    }
    return items.stream().mapToInt(item -> (int) item.size()).toArray();
  }

  /** The widths of all layers, from the input to the outputs. */
  public static int[] widths(int inputs, int[] hidden, int outputs) {
    int[] widths = new int[hidden.length + 2];
    widths[0] = inputs;
    System.arraycopy(hidden, 0, widths, 1, hidden.length);
    widths[hidden.length + 1] = outputs;
    long weights =
        IntStream.range(1, widths.length).mapToLong(i -> (long) widths[i - 1] * widths[i]).sum();
    if (weights > MAX_WEIGHTS) {
      throw UserException.of(
          "A network for %,d features and %,d classes would have %,d weights, over the limit of"
              + " %,d. Use narrower --layers or fewer features.",
          inputs, outputs, weights, MAX_WEIGHTS);
    }
    return widths;
  }

  /** The rounds of the whole run. Under {@code auto} with validation nodes, two networks train. */
  public int totalRounds(GraphSolver solver, boolean validates) {
    return rounds >= 0 ? rounds : solver.rounds() * (triesBoth(validates) ? 2 : 1);
  }

  /** The rounds of the first network, which gives none away unless it has the solver's own. */
  int firstRounds(GraphSolver solver, boolean validates) {
    int total = totalRounds(solver, validates);
    return triesBoth(validates)
        ? Math.min(total, Math.max(solver.rounds(), total - total / 2))
        : total;
  }

  boolean regresses() {
    return labelDeviation > 0;
  }

  private boolean triesBoth(boolean validates) {
    return validates && conv.equals(Flag.AUTO);
  }
}
