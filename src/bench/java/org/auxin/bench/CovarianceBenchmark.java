package org.auxin.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.covariance.Genes;
import org.auxin.ml.CovarianceEstimator;
import org.auxin.ml.CovarianceModel;
import org.auxin.ml.Frames;

/**
 * Sparse inverse covariance on the logarithms of 2,000 genes. Each argument is a part:
 *
 * <ul>
 *   <li>{@code optimum}: each solver's objective beside scikit-learn's, on the first 100 genes
 *   <li>{@code sklearn=PENALTY}, {@code r=PENALTY}: the time of scikit-learn, or of R's glasso, and
 *       Auxin's time to the same gap; RSCRIPT names R if it is not on the PATH
 *   <li>{@code sklearn-blocks=PENALTY}: the same, with scikit-learn given one block at a time
 *   <li>{@code workers=PENALTY}: one worker for each lasso, and several
 *   <li>{@code path}: choosing the penalty
 * </ul>
 */
public final class CovarianceBenchmark {
  private static final int GENES = 2000;
  private static final int FEW_GENES = 100;
  private static final String SCRIPT = "covariance.py";

  private CovarianceBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {
          "optimum", "sklearn=0.9", "sklearn-blocks=0.9", "r=0.9", "r=0.8", "workers=0.8", "path"
        },
        part -> {
          String[] words = part.split("=", -1);
          double penalty = words.length > 1 ? Double.parseDouble(words[1]) : 0.9;
          switch (words[0]) {
            case "optimum" -> optimum();
            case "sklearn", "sklearn-blocks", "r" -> race(words[0], penalty);
            case "workers" -> workers(penalty);
            case "path" ->
                show("path", new CovarianceEstimator().setVerbose(true), genes(GENES), 0);
            default -> throw Bench.unknown(part);
          }
        });
  }

  private static void optimum() throws IOException, InterruptedException {
    for (double penalty : new double[] {0.7, 0.3}) {
      baseline("sklearn-tight", FEW_GENES, penalty);
      for (String solver : List.of("glasso", "sinco", "sinco2d")) {
        show(
            solver,
            new CovarianceEstimator().setPenalty(penalty).setSolver(solver),
            genes(FEW_GENES),
            1);
      }
    }
  }

  private static void race(String name, double penalty) throws IOException, InterruptedException {
    Optional<double[]> theirs = baseline(name, GENES, penalty);
    double gap = Math.max(1e-9, Math.min(1e-6, theirs.map(found -> found[2]).orElse(1.0)));
    double seconds =
        show(
            "Auxin",
            new CovarianceEstimator().setPenalty(penalty).setOption("covariance.gap", "" + gap),
            genes(GENES),
            3);
    theirs.ifPresent(found -> Bench.print("Auxin is %.1f times as fast.", found[0] / seconds));
  }

  private static void workers(double penalty) throws IOException {
    for (String workers : List.of("1", "4")) {
      show(
          "glasso.workers=" + workers,
          new CovarianceEstimator().setPenalty(penalty).setOption("glasso.workers", workers),
          genes(GENES),
          1);
    }
  }

  /** The baseline's seconds, objective and duality gap. */
  private static Optional<double[]> baseline(String name, int genes, double penalty)
      throws IOException, InterruptedException {
    Optional<double[]> result =
        Bench.baseline(SCRIPT, name, SharedData.path("genes/alon.csv"), genes, penalty);
    result.ifPresent(
        found ->
            Bench.print(
                "%s, penalty %s: %.2f s, objective %.7f, gap %.1e",
                name, penalty, found[0], found[1], found[2]));
    return result;
  }

  /** Prints and returns the time of a whole fit: the median of the runs after the first, if any. */
  private static double show(
      String name, CovarianceEstimator estimator, Dataset<Row> rows, int runs) {
    List<CovarianceModel> models = new ArrayList<>();
    Runnable fit = () -> models.add(estimator.fit(rows));
    double seconds = runs == 0 ? Bench.seconds(fit) : Bench.warmSeconds(runs, fit);
    CovarianceModel model = models.get(0);
    Bench.print(
        "%s, penalty %.3g: %.2f s, objective %.7f, gap %.1e, %.0f edges, largest block %.0f, %.0f"
            + " iterations",
        name,
        model.fittedPenalty(),
        seconds,
        Bench.metric(model, "objective"),
        Bench.metric(model, "dualityGap"),
        Bench.metric(model, "edges"),
        Bench.metric(model, "largestBlock"),
        Bench.metric(model, "iterations"));
    return seconds;
  }

  private static Dataset<Row> genes(int count) throws IOException {
    return Frames.of(TestSpark.local(), Genes.logarithms(count), 1);
  }
}
