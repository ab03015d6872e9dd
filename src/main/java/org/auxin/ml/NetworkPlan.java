package org.auxin.ml;

import java.util.Optional;
import org.apache.spark.SparkContext;
import org.auxin.catalogue.Settings;
import org.auxin.network.Catalogue;
import org.auxin.network.Conductor;
import org.auxin.network.Recipe;
import org.auxin.rounds.Progress;
import org.auxin.spark.PeerNeeds;
import org.auxin.spark.PeerTransport;
import org.auxin.spark.StageTransport;
import org.auxin.spark.Transport;

/** The runner for a network run on this cluster, and a strategy that suits it. */
record NetworkPlan(Recipe recipe, Transport transport) {
  static NetworkPlan of(
      Settings given, String runner, SparkContext context, int partitions, Progress progress) {
    Recipe recipe = Recipe.of(given);
    if (runner.equals(PeerTransport.NAME)) {
      return new NetworkPlan(recipe, PeerTransport.required(context, partitions));
    }
    boolean auto = runner.equals("auto");
    // A lone partition has no peers to reach, so nothing can stand in its way.
    Optional<String> obstacle =
        auto && partitions > 1 ? PeerNeeds.obstacle(context, partitions) : Optional.empty();
    if (auto && obstacle.isEmpty()) {
      return new NetworkPlan(recipe, new PeerTransport());
    }
    Recipe suited = auto ? recipe.forStages() : recipe;
    String strategy = "--strategy " + suited.name(Catalogue.STRATEGIES);
    obstacle.ifPresent(
        reason ->
            progress.note(
                (suited.conductor().equals(recipe.conductor()) ? "" : "Warning: ")
                    + "Using --runner stages with "
                    + strategy
                    + ", because "
                    + reason
                    + "."));
    // A rule that conducts has large batches, and no other strategy to turn to.
    if (suited.conductor().talksEveryBatch() && !(suited.rule() instanceof Conductor)) {
      progress.note(
          "Warning: "
              + strategy
              + " talks at every batch, which is very slow on stages."
              + " --strategy local-sgd suits them.");
    }
    return new NetworkPlan(suited, new StageTransport());
  }
}
