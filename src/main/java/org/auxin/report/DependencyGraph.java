package org.auxin.report;

import static org.auxin.report.Html.tag;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Draws the strongest dependencies as a graph, in which edges pull and all columns push. */
final class DependencyGraph {
  private static final int MAX_NODES = 100;
  private static final int MAX_EDGES = 300;
  private static final int MAX_LETTERS = 14;
  private static final int STEPS = 300;
  private static final double[] SIZE = {1000, 560};
  private static final double[] MARGIN = {55, 24};

  /**
   * The pull to the middle along each axis, which keeps separate groups close and the graph wide.
   */
  private static final double[] GRAVITY = {0.5, 1.2};

  /** Two columns and their partial correlation. */
  record Edge(int a, int b, double strength) {}

  private DependencyGraph() {}

  /** The figure, unless there are no edges. They come strongest first. */
  static Optional<Html> figure(List<Edge> edges, List<String> names) {
    List<Integer> nodes = new ArrayList<>();
    List<Edge> drawn = new ArrayList<>();
    for (Edge edge : edges) {
      List<Integer> added = Stream.of(edge.a, edge.b).filter(end -> !nodes.contains(end)).toList();
      if (nodes.size() + added.size() > MAX_NODES || drawn.size() == MAX_EDGES) {
        break;
      }
      nodes.addAll(added);
      drawn.add(new Edge(nodes.indexOf(edge.a), nodes.indexOf(edge.b), edge.strength));
    }
    if (drawn.isEmpty()) {
      return Optional.empty();
    }
    double[][] at = layOut(nodes.size(), drawn);
    Html svg =
        tag("svg")
            .set("viewBox", "0 0 " + (int) SIZE[0] + " " + (int) SIZE[1])
            .set("role", "img")
            .set("aria-label", "Graph of dependencies");
    for (Edge edge : drawn) {
      svg.add(
          tag("line", edge.strength > 0 ? "c0" : "c1")
              .set("style", "stroke:var(--c);opacity:.7")
              .set("stroke-width", 0.5 + 4 * Math.abs(edge.strength / drawn.get(0).strength))
              .set("x1", at[0][edge.a])
              .set("y1", at[1][edge.a])
              .set("x2", at[0][edge.b])
              .set("y2", at[1][edge.b]));
    }
    for (int node = 0; node < nodes.size(); node++) {
      String name = names.get(nodes.get(node));
      svg.add(
          tag("circle", "c2")
              .set("cx", at[0][node])
              .set("cy", at[1][node])
              .set("r", 4)
              .add(tag("title").text(name)),
          tag("text")
              .set("x", at[0][node])
              .set("y", at[1][node] - 8)
              .set("text-anchor", "middle")
              .text(name.length() > MAX_LETTERS ? name.substring(0, MAX_LETTERS) + "…" : name));
    }
    Html legend =
        tag("ul", "legend")
            .add(
                tag("li", "c0").text("rise together"),
                tag("li", "c1").text("one rises as the other falls"));
    String shown =
        drawn.size() == edges.size()
            ? "All edges."
            : "The strongest " + drawn.size() + " of " + Numbers.count(edges.size()) + " edges.";
    return Optional.of(
        Page.figure(
                "Graph of dependencies",
                shown + " A thicker line is a stronger partial correlation.",
                svg,
                legend)
            .set("class", "wide"));
  }

  /** The coordinates of the nodes along each axis, by Fruchterman and Reingold's forces. */
  private static double[][] layOut(int count, List<Edge> edges) {
    double[][] at = new double[2][count];
    Arrays.setAll(at[0], node -> Math.sqrt(node + 1.0) * Math.cos(2.4 * node));
    Arrays.setAll(at[1], node -> Math.sqrt(node + 1.0) * Math.sin(2.4 * node));
    for (int step = 0; step < STEPS; step++) {
      double[][] force = new double[2][count];
      for (int a = 0; a < count; a++) {
        for (int b = 0; b < a; b++) {
          push(at, force, a, b, 1 / Math.pow(distance(at, a, b), 2));
        }
      }
      for (Edge edge : edges) {
        push(at, force, edge.a, edge.b, -distance(at, edge.a, edge.b) / 2);
      }
      double limit = 1 - (double) step / STEPS;
      for (int axis = 0; axis < 2; axis++) {
        for (int node = 0; node < count; node++) {
          double move = (force[axis][node] - GRAVITY[axis] * at[axis][node]) / 10;
          at[axis][node] += Math.max(-limit, Math.min(limit, move));
        }
      }
    }
    for (int axis = 0; axis < 2; axis++) {
      double least = Arrays.stream(at[axis]).min().orElseThrow();
      double span = Math.max(1, Arrays.stream(at[axis]).max().orElseThrow() - least);
      for (int node = 0; node < count; node++) {
        at[axis][node] =
            MARGIN[axis] + (SIZE[axis] - 2 * MARGIN[axis]) * (at[axis][node] - least) / span;
      }
    }
    return at;
  }

  private static double distance(double[][] at, int a, int b) {
    double across = at[0][a] - at[0][b];
    double up = at[1][a] - at[1][b];
    return 0.01 + Math.sqrt(across * across + up * up);
  }

  private static void push(double[][] at, double[][] force, int a, int b, double factor) {
    for (int axis = 0; axis < 2; axis++) {
      force[axis][a] += factor * (at[axis][a] - at[axis][b]);
      force[axis][b] -= factor * (at[axis][a] - at[axis][b]);
    }
  }
}
