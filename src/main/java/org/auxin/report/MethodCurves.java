package org.auxin.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * The objective, and whatever else a method measures in its rounds, so a new measure needs no code.
 */
final class MethodCurves {
  static final Axis OBJECTIVE = new Axis("objective", Axis.Kind.WIDE);

  private static final int MAX_LINES = 16;
  private static final Set<String> SHOWN_ELSEWHERE =
      Set.of(
          "round", "seconds", "bytesSent", "bytesBroadcast", "supersteps", "rows", "ringSeconds");

  /** Measures whose names match share a figure. */
  private record Family(String names, String title, Axis axis, String caption) {}

  private static final List<Family> FAMILIES =
      List.of(
          new Family(
              "objective", "Objective", OBJECTIVE, "What the method lowers, on the training data."),
          new Family(
              "(train|validation)Loss",
              "Loss",
              new Axis("loss", Axis.Kind.WIDE),
              "The mean loss of the model after each round, on the rows of the learning curve."),
          new Family(
              "disagreement",
              "Agents' disagreement",
              new Axis("relative distance", Axis.Kind.WIDE),
              "The mean distance between neighbours' aligned weights before they merge, over their norm."),
          new Family(
              "agent(Accuracy|Rmse)\\.\\d+",
              "Each agent's quality",
              new Axis("accuracy, or RMSE", Axis.Kind.LINEAR),
              "After its merge, on its own validation rows, or else its own training rows."),
          new Family(
              ".*Residual",
              "ADMM residuals",
              new Axis("norm", Axis.Kind.WIDE),
              "How far the auxiliary coordinates are from the layers that they stand for."),
          new Family(
              "(flipped|disagreeing)Bits",
              "Changing bits",
              new Axis("bits a row", Axis.Kind.FROM_ZERO),
              "Bits that a round flipped, and bits in which codes differ from the encoder's."),
          new Family(
              "angle\\..*",
              "Angle to the true gradient",
              new Axis("degrees", Axis.Kind.FROM_ZERO),
              "For each weight matrix. Under 90 degrees, an update goes downhill."));

  private MethodCurves() {}

  static List<Optional<Html>> of(RunMetrics run) {
    List<String> left = new ArrayList<>(run.measures());
    left.removeAll(SHOWN_ELSEWHERE);
    Arrays.stream(Measure.values()).forEach(measure -> left.remove(measure.key()));
    left.removeIf(name -> name.matches("agent(Accuracy|Rmse)"));
    List<Optional<Html>> figures = new ArrayList<>();
    for (Family family : FAMILIES) {
      List<String> names = left.stream().filter(name -> name.matches(family.names)).toList();
      left.removeAll(names);
      figures.add(figure(run, family, names));
    }
    for (String name : left) {
      if (Arrays.stream(run.curve(name)).filter(Double::isFinite).distinct().count() > 1) {
        Family alone =
            new Family(
                name, inWords(name), new Axis(name, Axis.Kind.WIDE), "The method's own measure.");
        figures.add(figure(run, alone, List.of(name)));
      }
    }
    return figures;
  }

  private static String inWords(String camelCase) {
    String words = camelCase.replaceAll("([a-z])([A-Z])", "$1 $2").toLowerCase(Locale.ROOT);
    return words.substring(0, 1).toUpperCase(Locale.ROOT) + words.substring(1);
  }

  private static Optional<Html> figure(RunMetrics run, Family family, List<String> names) {
    Plot plot = new Plot(Axis.ROUND, family.axis);
    for (int i = 0; i < Math.min(MAX_LINES, names.size()); i++) {
      plot.line(
          names.size() > 1 ? names.get(i) : "", i, run.curve("round"), run.curve(names.get(i)));
    }
    String more =
        names.size() > MAX_LINES
            ? " The first " + MAX_LINES + " of " + names.size() + " are shown."
            : "";
    return plot.figure(family.title, family.caption + more);
  }
}
