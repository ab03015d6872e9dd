package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.job.evaluate.Measures;
import org.auxin.job.network.PredictionFlags;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.report.TextTable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin evaluate}: the quality of any kind of model. */
@Command(
    name = "evaluate",
    description = "Measure a model's quality on data.",
    footer = "%nExample: auxin evaluate --model churn --input later.csv")
final class EvaluateCommand extends ModelCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "Labelled data, or for hash codes the vectors to search.")
  String input;

  @Option(
      names = "--label",
      paramLabel = "COL",
      description = "A table's label column. Default: the one that the model was trained on.")
  @Nullable String label;

  @Option(
      names = "--split",
      paramLabel = "NAME",
      description = "A graph's nodes: test, validation, train or all. Default: test, if any are.")
  @Nullable String split;

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  @Option(
      names = "--store-threshold",
      description = "Store --threshold with the model, for all that use it from now on.")
  boolean stores;

  @Mixin RetrievalOptions hashing;
  @Mixin EdgeOptions edges;

  @Override
  public List<Flag<?>> flags() {
    return List.of(PredictionFlags.THRESHOLD);
  }

  @Override
  void check() {
    super.check();
    if (stores && value(PredictionFlags.THRESHOLD) == 0) {
      throw new UserException("--store-threshold needs a threshold. Give one with --threshold.");
    }
    hashing.check();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    StoredModel stored =
        StoredNetwork.withThreshold(stored(spark), value(PredictionFlags.THRESHOLD));
    edges.check(stored);
    refuseFlagsOfOtherKinds(stored.kind());
    if (split != null && !stored.kind().equals(StoredGraph.KIND)) {
      throw new UserException("--split chooses nodes of a graph. Leave it out for this model.");
    }
    Measures measures =
        switch (stored.kind()) {
          case StoredHash.KIND -> hashing.measure(HashFiles.open(spark, model, data), input);
          case StoredNetwork.KIND -> new NetworkResults(spark, stored, data).measures(input, label);
          case StoredGraph.KIND ->
              new GraphResults(spark, model, stored, data)
                  .measures(input, edges.weight, label, Objects.requireNonNullElse(split, ""));
          case StoredCovariance.KIND ->
              throw new UserException(
                  "A covariance model has no labels to be measured by. Use 'auxin predict' for each"
                      + " row's distance, or train with --validation for those rows' loss.");
          case StoredClusters.KIND ->
              throw new UserException(
                  "A cluster model has no labels to be measured by. Use 'auxin predict' for each row's cluster and distance.");
          default ->
              throw UserException.of(
                  "%s holds a %s model, which this Auxin does not know. Upgrade Auxin.",
                  model, stored.kind());
        };
    measures.warnings().forEach(warning -> new TextTable().row("Warning: " + warning).print(err()));
    if (json) {
      out().print(Json.text(measures.toJson()));
    } else {
      measures.print(out());
    }
    if (stores) {
      save(
          NetworkClassificationModel.load(model)
              .setThreshold(value(PredictionFlags.THRESHOLD))
              .write(),
          model,
          true);
      err().println("Stored the threshold with " + model + ".");
    }
  }

  private void refuseFlagsOfOtherKinds(String kind) {
    List<String> foreign =
        kind.equals(StoredHash.KIND)
            ? List.of("--label")
            : List.of("--queries", "--truth", "--k", "--rank", "--rerank");
    for (String flag : foreign) {
      if (spec.commandLine().getParseResult().hasMatchedOption(flag)) {
        throw UserException.of("%s does not apply to a %s model. Leave it out.", flag, kind);
      }
    }
  }
}
