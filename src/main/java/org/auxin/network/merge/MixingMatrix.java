package org.auxin.network.merge;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;

/** A mixing matrix: symmetric, doubly stochastic and connected. Its non-zeros are the links. */
public final class MixingMatrix implements Serializable {
  public static final List<String> NAMES = List.of("ring", "complete", "torus");

  /** Lets a third be written as 0.333. */
  private static final double TOLERANCE = 2.5e-3;

  private static final int POWER_ITERATIONS = 2000;

  private final String name;
  private final int agents;

  /** A user's matrix; no rows for a named one, which is worked out when asked. */
  private final double[][] given;

  /** The rows of the torus: the squarest grid. One row is a ring. */
  private final int height;

  private MixingMatrix(String name, int agents, double[][] given) {
    this.name = name;
    this.agents = agents;
    this.given = given;
    int rows = name.equals("torus") ? (int) Math.sqrt(agents) : 1;
    while (agents % rows != 0) {
      rows--;
    }
    height = rows;
  }

  /** One of {@link #NAMES}, with equal shares for an agent and each of its neighbours. */
  public static MixingMatrix named(String name, int agents) {
    return new MixingMatrix(name, agents, new double[0][]);
  }

  /**
   * Reads and checks one row a line. Entries are decimals or fractions, separated by commas,
   * semicolons or blanks; {@code #} starts a comment.
   *
   * @param source names the text in messages
   */
  public static MixingMatrix parse(String text, String source, int agents) {
    List<double[]> rows = new ArrayList<>();
    for (String line : text.lines().toList()) {
      String content = line.replaceFirst("#.*", "").replace('"', ' ');
      // Spreadsheets that write decimal commas separate with semicolons or tabs.
      content = content.matches(".*[^,][;\t].*") ? content.replace(',', '.') : content;
      double[] row =
          Arrays.stream(content.split("[,;\\s]+", -1))
              .filter(cell -> !cell.isEmpty())
              .mapToDouble(cell -> entry(cell, source, rows.size() + 1))
              .toArray();
      if (row.length > 0) {
        rows.add(row);
      }
    }
    MixingMatrix mixing = new MixingMatrix("", agents, rows.toArray(new double[0][]));
    mixing.checkShape(source);
    mixing.checkShares(source);
    mixing.checkMixes(source);
    return mixing;
  }

  /** A user's matrix in a form that {@link #parse} reads. */
  public String text() {
    return Arrays.stream(given)
        .map(
            row ->
                Arrays.stream(row)
                    .mapToObj(v -> v == 0 ? "0" : String.valueOf(v))
                    .collect(Collectors.joining(" ")))
        .collect(Collectors.joining("\n"));
  }

  public boolean links(int from, int to) {
    if (given.length > 0) {
      return from != to && given[from][to] > 0 && given[to][from] > 0;
    }
    int width = agents / height;
    int down = Math.floorMod(from / width - to / width, height);
    int across = Math.floorMod(from % width - to % width, width);
    int hops = Math.min(down, height - down) + Math.min(across, width - across);
    return name.equals("complete") ? from != to : hops == 1;
  }

  public int[] neighbours(int agent) {
    return IntStream.range(0, agents).filter(other -> links(agent, other)).toArray();
  }

  /** An agent's row. Its own share takes up what rounding in a user's file has left. */
  public double[] shares(int agent) {
    int[] neighbours = neighbours(agent);
    double[] shares = new double[agents];
    shares[agent] = 1;
    for (int other : neighbours) {
      shares[other] =
          given.length > 0
              ? (given[agent][other] + given[other][agent]) / 2
              : 1.0 / (neighbours.length + 1);
      shares[agent] -= shares[other];
    }
    shares[agent] = Math.max(0, shares[agent]);
    return shares;
  }

  /**
   * The least share of the agents' differences that one exchange removes: 1 less the second largest
   * modulus of an eigenvalue. It is found by power iteration, which is exact enough above a
   * thousandth.
   */
  public double spectralGap() {
    if (name.equals("complete")) {
      return 1;
    }
    int[][] neighbours =
        IntStream.range(0, agents).mapToObj(this::neighbours).toArray(int[][]::new);
    double[][] linked = new double[agents][];
    for (int agent = 0; agent < agents; agent++) {
      double[] shares = shares(agent);
      linked[agent] =
          Arrays.stream(neighbours[agent]).mapToDouble(other -> shares[other]).toArray();
    }
    double[] values = RandomStreams.gaussians(agents, new SplittableRandom(1));
    double kept = 1;
    for (int pass = 0; pass < POWER_ITERATIONS && kept > 1e-9; pass++) {
      double mean = Arrays.stream(values).sum() / agents;
      double[] mixed = new double[agents];
      for (int agent = 0; agent < agents; agent++) {
        double sum = values[agent] - mean;
        for (int i = 0; i < neighbours[agent].length; i++) {
          sum += linked[agent][i] * (values[neighbours[agent][i]] - values[agent]);
        }
        mixed[agent] = sum / kept;
      }
      values = mixed;
      kept = Math.sqrt(Blas.dot(values, values));
    }
    return 1 - kept;
  }

  private static double entry(String cell, String source, int row) {
    String[] parts = cell.split("/", 2);
    try {
      double value =
          Double.parseDouble(parts[0]) / (parts.length == 2 ? Double.parseDouble(parts[1]) : 1);
      if (value >= 0 && value <= 1) {
        return value;
      }
    } catch (NumberFormatException e) {
      // Refused below, like a number out of range.
    }
    throw UserException.of(
        "%s, row %d: '%.40s' is not a share. Write numbers from 0 to 1, such as 0.25 or 1/3, with"
            + " no header.",
        source, row, cell);
  }

  private void checkShape(String source) {
    if (given.length == 0) {
      throw UserException.of("%s holds no mixing matrix. Write one line for each agent.", source);
    }
    for (int i = 0; i < given.length; i++) {
      if (given[i].length != given.length) {
        throw UserException.of(
            "%s, row %d: %d entries in a matrix of %d rows. A mixing matrix must be square.",
            source, i + 1, given[i].length, given.length);
      }
    }
    if (given.length != agents) {
      throw UserException.of(
          "%s mixes %d agents, but the run has %d partitions. Give --partitions %2$d.",
          source, given.length, agents);
    }
  }

  private void checkShares(String source) {
    for (int i = 0; i < agents; i++) {
      for (int j = 0; j < i; j++) {
        if (Math.abs(given[i][j] - given[j][i]) > 1e-6) {
          throw UserException.of(
              "%s is not symmetric: row %d, column %d is %s, but row %3$d, column %2$d is %5$s."
                  + " Make them equal.",
              source, i + 1, j + 1, given[i][j], given[j][i]);
        }
      }
      double sum = Arrays.stream(given[i]).sum();
      if (Math.abs(sum - 1) > TOLERANCE) {
        throw UserException.of(
            "%s is not doubly stochastic: row %d sums to %.4f. Make every row and column sum to 1.",
            source, i + 1, sum);
      }
    }
  }

  /** The paper's assumption 2: no eigenvalue but the first has modulus 1. */
  private void checkMixes(String source) {
    int[] side = new int[agents];
    side[0] = 1;
    boolean swings = agents > 1;
    Deque<Integer> open = new ArrayDeque<>(List.of(0));
    while (!open.isEmpty()) {
      int agent = open.remove();
      swings &= given[agent][agent] == 0;
      for (int other : neighbours(agent)) {
        if (side[other] == 0) {
          side[other] = -side[agent];
          open.add(other);
        }
        swings &= side[other] != side[agent];
      }
    }
    for (int agent = 0; agent < agents; agent++) {
      if (side[agent] == 0) {
        throw UserException.of(
            "%s is not connected: no path of links leads from row 1 to row %d. Add a link.",
            source, agent + 1);
      }
    }
    if (swings) {
      throw UserException.of(
          "%s makes two halves of the agents swap their networks for ever. Give an agent a share of"
              + " its own, on the diagonal.",
          source);
    }
  }
}
