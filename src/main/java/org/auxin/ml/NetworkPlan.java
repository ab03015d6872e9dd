package org.auxin.ml;

import java.util.Optional;
import org.apache.spark.SparkContext;
import org.auxin.config.Settings;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.train.ConfigResolver;
import org.auxin.rounds.Progress;
import org.auxin.spark.PeerRequirements;
import org.auxin.spark.PeerTransport;
import org.auxin.spark.StageTransport;
import org.auxin.spark.Transport;

/** The runner for a network run on this cluster, and a strategy that suits it. */
record NetworkPlan(TrainingConfig config, Transport transport) {
  static NetworkPlan of(
      Settings given, String runner, SparkContext context, int partitions, Progress progress) {
    TrainingConfig config = ConfigResolver.resolve(given);
    if (runner.equals(PeerTransport.NAME)) {
      return new NetworkPlan(config, PeerTransport.required(context, partitions));
    }
    boolean auto = runner.equals("auto");
    // A lone partition has no peers to reach, so nothing can stand in its way.
    Optional<String> obstacle =
        auto && partitions > 1 ? PeerRequirements.obstacle(context, partitions) : Optional.empty();
    if (auto && obstacle.isEmpty()) {
      return new NetworkPlan(config, new PeerTransport());
    }
    TrainingConfig suited = auto ? ConfigResolver.forStages(config) : config;
    String strategy = "--strategy " + suited.name(MethodAxis.STRATEGY);
    obstacle.ifPresent(
        reason ->
            progress.note(
                (suited.strategy().equals(config.strategy()) ? "" : "Warning: ")
                    + "Using --runner stages with "
                    + strategy
                    + ", because "
                    + reason
                    + "."));
    // A rule that conducts has large batches, and no other strategy to turn to.
    if (suited.strategy().talksEveryBatch() && !(suited.rule() instanceof TrainingStrategy)) {
      progress.note(
          "Warning: "
              + strategy
              + " talks at every batch, which is very slow on stages."
              + " --strategy local-sgd suits them.");
    }
    return new NetworkPlan(suited, new StageTransport());
  }
}
