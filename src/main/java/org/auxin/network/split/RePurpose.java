package org.auxin.network.split;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.DoubleStream;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.layer.Sequential;
import org.auxin.math.LinearAssignment;
import org.auxin.math.Matrix;
import org.auxin.network.ErrorFeedbackConfig;

/**
 * Assigns units to workers layer by layer, and prunes. Keeping a weight costs {@code eta1}, and
 * {@code eta2} more if it crosses between workers; dropping it costs its square. For a layer whose
 * inputs have their workers, the Hungarian method finds the assignment of least cost.
 *
 * @param eta2 negative to choose it so that the share {@code crossing} is left
 */
public record RePurpose(int workers, double eta1, double eta2, double crossing, boolean reassigns) {
  private static final Option<Double> CROSSING =
      Option.number(
          "split.crossing", 0.009, 0, 1, "the share of the weights between workers to leave");
  private static final Option<Double> ETA1 =
      Option.number(
          "split.eta1", 0, 0, 1e9, "any weight whose square is no more than this is pruned");
  private static final Option<Double> ETA2 =
      Option.number(
          "split.eta2",
          -1,
          -1,
          1e9,
          "what that limit rises by for a weight between workers; -1 goes by split.crossing");
  private static final Option<Boolean> REASSIGN =
      Option.flag(
          "split.reassign",
          true,
          "false gives each worker a run of units as they stand, and only prunes");
  public static final List<Option<?>> OPTIONS = List.of(CROSSING, ETA1, ETA2, REASSIGN);

  /** The command's row among the methods. */
  public static final MethodEntry<RePurpose> ENTRY =
      new MethodEntry<>(
          "repurpose",
          "assigns each layer's units to workers by the Hungarian method, and prunes what crosses",
          ErrorFeedbackConfig.THESIS + ", chapter 6",
          OPTIONS,
          settings ->
              new RePurpose(
                  settings.get(SplitFlags.WORKERS.option()),
                  settings.get(ETA1),
                  settings.get(ETA2),
                  settings.get(CROSSING),
                  settings.get(REASSIGN)));

  /** The assignment and the threshold depend on each other, and settle within a few passes. */
  private static final int PASSES = 3;

  /** The pruned weights, the places that were pruned, and the {@code eta2} that did it. */
  public record Result(Assignment assignment, float[] weights, BitSet pruned, double eta2) {}

  public Result apply(Sequential blocks, float[] weights) {
    Wiring wiring = new Wiring(blocks);
    Assignment assignment = Assignment.inOrder(wiring, workers);
    double limit = eta2 >= 0 ? eta1 + eta2 : threshold(wiring, assignment, weights);
    for (int pass = 0; reassigns && pass < (eta2 >= 0 ? 1 : PASSES); pass++) {
      for (Wiring.Link link : wiring.links) {
        if (!link.closes()) { // The stream's units already have their workers.
          reassign(link, assignment, squares(link, weights), limit);
        }
      }
      limit = eta2 >= 0 ? limit : threshold(wiring, assignment, weights);
    }
    BitSet pruned = new BitSet();
    for (Wiring.Link link : wiring.links) {
      Matrix squares = squares(link, weights);
      for (int row = 0; row < link.layer().fanIn(); row++) {
        for (int unit = 0; unit < squares.columns; unit++) {
          double cost = assignment.crosses(link, row, unit) ? limit : eta1;
          pruned.set(
              link.at() + row * squares.columns + unit,
              squares.get(row % squares.rows, unit) <= cost);
        }
      }
    }
    float[] kept = weights.clone();
    pruned.stream().forEach(place -> kept[place] = 0);
    return new Result(assignment, kept, pruned, limit - eta1);
  }

  private void reassign(Wiring.Link link, Assignment assignment, Matrix squares, double limit) {
    int units = squares.columns;
    // What a worker saves on a unit, against the cost of all its weights crossing.
    double[][] savings = new double[workers][units];
    for (int row = 0; row < squares.rows; row++) {
      int source = assignment.source(link, row);
      for (int unit = 0; source != Assignment.EVERYONE && unit < units; unit++) {
        double square = squares.get(row, unit);
        savings[source][unit] += Math.min(square, limit) - Math.min(square, eta1);
      }
    }
    int[] owners = assignment.owners()[link.to()];
    int[] seats = Arrays.stream(owners).sorted().toArray();
    Matrix scores = new Matrix(units, units);
    for (int unit = 0; unit < units; unit++) {
      for (int seat = 0; seat < units; seat++) {
        scores.set(unit, seat, (float) savings[seats[seat]][unit]);
      }
    }
    int[] best = LinearAssignment.best(scores);
    Arrays.setAll(owners, unit -> seats[best[unit]]);
  }

  /** The least limit above which no more than the wanted share of the crossing weights lies. */
  private double threshold(Wiring wiring, Assignment assignment, float[] weights) {
    DoubleStream.Builder all = DoubleStream.builder();
    for (Wiring.Link link : wiring.links) {
      Matrix squares = squares(link, weights);
      for (int row = 0; row < link.layer().fanIn(); row++) {
        for (int unit = 0; unit < squares.columns; unit++) {
          if (assignment.crosses(link, row, unit)) {
            all.add(squares.get(row % squares.rows, unit));
          }
        }
      }
    }
    double[] sorted = all.build().sorted().toArray();
    int dropped = sorted.length - (int) (crossing * sorted.length);
    return dropped == 0 ? eta1 : Math.max(eta1, sorted[dropped - 1]);
  }

  /** The square of each weight, or for a convolution the squared norm of each filter. */
  private static Matrix squares(Wiring.Link link, float[] weights) {
    Matrix matrix = link.in(weights);
    Matrix squares = new Matrix(link.edgesPerUnit(), matrix.columns);
    for (int row = 0; row < matrix.rows; row++) {
      for (int unit = 0; unit < matrix.columns; unit++) {
        squares.data[squares.start(row % squares.rows) + unit] +=
            matrix.get(row, unit) * matrix.get(row, unit);
      }
    }
    return squares;
  }
}
