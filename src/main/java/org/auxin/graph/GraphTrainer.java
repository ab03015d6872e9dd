package org.auxin.graph;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.graph.data.Community;
import org.auxin.layer.Architecture;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Softmax;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Evaluation;
import org.auxin.rounds.ModelSelection;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Trainer;
import org.jspecify.annotations.Nullable;

/** Runs a solver, and keeps the weights whose plain forward pass did best on validation nodes. */
public final class GraphTrainer implements Trainer<Selected<Gcn>> {
  private static final int MAX_HIDDEN_LAYERS = 32;
  public static final int WIDEST_LAYER = 8192;
  private static final long MAX_WEIGHTS = 1L << 27;

  private final Runner<Community> runner;
  private final GraphSolver solver;
  private final int[] widths;
  private final int rounds;
  private final int patience;
  private final long seed;
  private final Map<String, Double> facts;

  /** All that a checkpoint needs besides the solver's memory. */
  private Bundle state = new Bundle();

  private Bundle memory = new Bundle();
  private @Nullable ModelSelection<Candidate> selection;
  private GraphSolver.@Nullable Run run;

  /**
   * A network with its validation results.
   *
   * @param scores the count, the right answers and the summed loss of the validation nodes
   */
  private record Candidate(Gcn network, double[] scores) {
    double score() {
      return -scores[1];
    }
  }

  /**
   * Prepares a run.
   *
   * @param widths from {@link #widths}
   * @param rounds negative for the solver's own number
   * @param patience the value of {@link GraphOptions#PATIENCE}
   * @param facts figures about the graph, for the summary
   */
  public GraphTrainer(
      Runner<Community> runner,
      GraphSolver solver,
      int[] widths,
      int rounds,
      int patience,
      long seed,
      Map<String, Double> facts) {
    this.runner = runner;
    this.solver = solver;
    this.widths = widths.clone();
    this.rounds = rounds < 0 ? solver.rounds() : rounds;
    this.patience = patience;
    this.seed = seed;
    this.facts = facts;
  }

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

  /** The widths of all layers, from the input to the classes. */
  public static int[] widths(int inputs, int[] hidden, int classes) {
    int[] widths = new int[hidden.length + 2];
    widths[0] = inputs;
    System.arraycopy(hidden, 0, widths, 1, hidden.length);
    widths[hidden.length + 1] = classes;
    long weights =
        IntStream.range(1, widths.length).mapToLong(i -> (long) widths[i - 1] * widths[i]).sum();
    if (weights > MAX_WEIGHTS) {
      throw UserException.of(
          "A network for %,d features and %,d classes would have %,d weights, over the limit of"
              + " %,d. Use narrower --layers or fewer features.",
          inputs, classes, weights, MAX_WEIGHTS);
    }
    return widths;
  }

  @Override
  public void start() {
    int reach = widths.length - 2;
    double[] sums =
        Collectives.sum(
                runner,
                (place, data, unused) -> {
                  double square = Arrays.stream(data.features().squares(data.within(reach))).sum();
                  return new Bundle()
                      .put("sums", new double[] {data.within(0), data.within(reach), square});
                })
            .doubles("sums");
    if (!(sums[2] > 0 && sums[2] < Float.MAX_VALUE)) {
      throw new UserException(
          "The features of the training nodes and their neighbours are all zero, or too large to"
              + " square. Check the features, and rescale them if need be.");
    }
    state.putCount("trainingNodes", (long) sums[0]).putNumber("inputSquare", sums[2] / sums[1]);
    Gcn network = Gcn.random(widths, state.number("inputSquare"), seed);
    run().start(network);
    Candidate first = new Candidate(network, pass(network).doubles("scores/validation"));
    selection = new ModelSelection<>(first, first.score());
  }

  @Override
  public int plannedRounds() {
    return rounds;
  }

  @Override
  public boolean stopped() {
    return selection().stopped(patience);
  }

  @Override
  public Map<String, Double> round(int number) {
    Gcn network;
    try {
      network = run().updateWeights(Gcn.of(state.part("network")), state.part("sums"));
    } catch (ArithmeticException overflow) {
      selection().diverge(number, "the weights cannot be solved for. " + solver.divergenceRemedy());
      return Map.of("objective", Double.NaN);
    }
    Bundle sums = pass(network);
    Map<String, Double> measures = new LinkedHashMap<>(run().measures(network, sums));
    if (!measures.values().stream().allMatch(Double::isFinite)) {
      selection()
          .diverge(number, "the objective is no longer finite. " + solver.divergenceRemedy());
      return measures;
    }
    Candidate candidate = new Candidate(network, sums.doubles("scores/validation"));
    if (candidate.scores[0] == 0) {
      selection().keep(number, candidate);
    } else {
      selection().offerPreferringLater(number, candidate, candidate.score());
    }
    for (String split : List.of("validation", "train")) {
      double[] scores = sums.doubles("scores/" + split);
      if (scores[0] > 0) {
        measures.put(split + "Accuracy", scores[1] / scores[0]);
        measures.put(split + "Loss", scores[2] / scores[0]);
      }
    }
    return measures;
  }

  @Override
  public Bundle save() {
    Candidate best = selection().best();
    state
        .put("best", best.network.toBundle())
        .put("bestScores", best.scores)
        .putCount("bestRound", selection().bestRound())
        .putCount("improvedRound", selection().improvedRound())
        .putCount("lastRound", selection().lastRound())
        .putText("divergence", selection().divergence());
    return new Bundle().put("state", state).put("memory", memory);
  }

  @Override
  public void restore(Bundle saved) {
    state = saved.part("state");
    memory = saved.part("memory");
    Candidate best = new Candidate(Gcn.of(state.part("best")), state.doubles("bestScores"));
    int bestRound = state.integer("bestRound");
    // Checkpoints from before graphs stopped early hold only the best round.
    boolean stops = state.has("lastRound");
    selection =
        new ModelSelection<>(
            best,
            new double[] {best.score()},
            bestRound,
            stops ? state.integer("lastRound") : bestRound,
            stops ? state.text("divergence") : "");
    selection.restoreImprovedRound(stops ? state.integer("improvedRound") : bestRound);
  }

  @Override
  public Selected<Gcn> finish() {
    return new Selected<>(selection().best().network, selection().divergence());
  }

  @Override
  public Map<String, Double> summary() {
    Map<String, Double> summary = new LinkedHashMap<>(facts);
    summary.putAll(selection().summary("bestRound"));
    double[] best = selection().best().scores;
    if (best[0] > 0) {
      summary.put("validationAccuracy", best[1] / best[0]);
    }
    return summary;
  }

  @Override
  public Evaluation assess(Selected<Gcn> selected) {
    Gcn network = selected.model();
    long held = (long) selection().best().scores[0];
    long available = held > 0 ? held : state.count("trainingNodes");
    double share = (double) Evaluation.CLASSIFIED_ROWS / (double) available;
    long key = RandomStreams.of(seed, "inspection").nextLong();
    Bundle pairs =
        HaloExchange.run(
            runner,
            network.depth(),
            (hop, exchange, unused) -> {
              Matrix logits = network.forward(hop + 1, exchange);
              return hop + 1 < network.depth()
                  ? new Bundle()
                  : pairs(
                      logits,
                      exchange.community,
                      held > 0,
                      node -> RandomStreams.uniform(key, node) < share);
            });
    return Evaluation.confusion(held > 0, available, pairs);
  }

  /** The classes and predictions of a community's sampled validation nodes, or training nodes. */
  private static Bundle pairs(
      Matrix logits, Community community, boolean validation, IntPredicate sampled) {
    int[] rows =
        IntStream.range(0, community.size())
            .filter(row -> community.labels()[row] >= 0)
            .filter(row -> (community.distances()[row] > 0) == validation)
            .filter(row -> sampled.test(community.nodes()[row]))
            .toArray();
    return rows.length == 0
        ? new Bundle()
        : Evaluation.pairs(
            community.nodes()[0],
            Arrays.stream(rows).mapToDouble(row -> community.labels()[row]).toArray(),
            Arrays.stream(rows)
                .mapToDouble(row -> Softmax.argmax(Softmax.of(logits, row)))
                .toArray());
  }

  private Bundle pass(Gcn network) {
    Bundle sums = run().pass(network);
    state.put("network", network.toBundle()).put("sums", sums);
    return sums;
  }

  private ModelSelection<Candidate> selection() {
    return Objects.requireNonNull(selection, "training has not started");
  }

  private GraphSolver.Run run() {
    if (run == null) {
      GraphSolver.Statistics statistics =
          new GraphSolver.Statistics(state.count("trainingNodes"), state.number("inputSquare"));
      run = solver.open(runner, statistics, memory);
    }
    return run;
  }
}
