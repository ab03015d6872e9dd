package org.auxin.covariance;

import java.util.List;
import java.util.stream.Stream;
import org.auxin.config.Flag;
import org.auxin.config.MethodChoice;
import org.auxin.config.Option;
import org.auxin.rounds.ModelSelection;

/** The flags, options and solvers of sparse inverse covariance. */
public final class CovarianceFlags {
  static final MethodChoice<CovarianceSolver> SOLVERS =
      new MethodChoice<>(
          "solver",
          "how is a block of dependent columns solved?",
          List.of(Glasso.ENTRY, Sinco.ENTRY, Sinco.ENTRY_2D));

  public static final List<MethodChoice<?>> CHOICES = List.of(SOLVERS);
  public static final Flag<String> SOLVER = Flag.of(SOLVERS);
  public static final Flag<Double> PENALTY =
      Flag.of(
              Option.positive(
                  "penalty",
                  0,
                  "the cost of each entry of the precision matrix; more gives fewer edges, and 1"
                      + " gives none"))
          .withLabel("R")
          .withDefault(0.0, "the one under which held-out rows are likeliest");
  public static final List<Flag<?>> ALL = List.of(PENALTY, SOLVER);

  static final Option<Double> GAP =
      Option.number("covariance.gap", 1e-6, 1e-9, 1000, "the duality gap at which to stop");
  public static final Option<Double> HOLD_OUT =
      Option.number(
          "covariance.hold-out",
          0.2,
          0.01,
          0.9,
          "without a penalty or validation rows, the share of the rows that chooses the penalty");
  static final Option<Double> SHRINK =
      Option.number(
          "covariance.shrink", 0.7, 0.1, 0.99, "the ratio of each penalty tried to the one before");
  static final Option<Integer> PATIENCE = ModelSelection.patienceOption("covariance.patience", 1);
  public static final List<Option<?>> OPTIONS = List.of(GAP, HOLD_OUT, SHRINK, PATIENCE);

  private CovarianceFlags() {}

  /** All the options of a run with this solver. */
  public static List<Option<?>> options(String solver) {
    return Stream.concat(OPTIONS.stream(), SOLVERS.find(solver).options().stream()).toList();
  }
}
