package org.auxin.network.split;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Map;
import java.util.SplittableRandom;
import org.auxin.error.DivergenceException;
import org.auxin.error.UserException;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.network.Batch;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.rule.Backprop;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Trainer;

/**
 * Trains a pruned network on by backpropagation, with the pruned weights held at zero. The network
 * keeps the scaling that it was trained with.
 */
public final class FineTuning implements Trainer<TrainedNetwork> {
  private final Runner<Shard> runner;
  private final TrainedNetwork start;
  private final TrainingPlan plan;
  private final StrategyDriver driver;
  private float[] weights;

  /** Counts the rows, and plans the run. */
  public FineTuning(
      Runner<Shard> runner, TrainingConfig config, TrainedNetwork start, BitSet pruned) {
    this.runner = runner;
    this.start = start;
    weights = start.weights();
    long[] counts =
        Collectives.sum(
                runner,
                (place, shard, state) ->
                    new Bundle().put("counts", place.ownEntry(shard.training().count())))
            .longs("counts");
    if (Arrays.stream(counts).sum() == 0) {
      throw new UserException("There are no rows to fine-tune on. Check the input.");
    }
    Network network = start.network();
    Rule rule = new Masked(weights, pruned.toLongArray());
    plan =
        TrainingPlan.plan(
            config, new Network(network.blocks(), network.loss(), rule), start.scaling(), counts);
    driver = config.strategy().driver(plan, runner);
  }

  @Override
  public void start() {}

  @Override
  public int plannedRounds() {
    return plan.rounds();
  }

  @Override
  public boolean stopped() {
    return false;
  }

  @Override
  public Map<String, Double> round(int number) {
    StrategyDriver.Result result = driver.round(number);
    weights = result.weights();
    if (NetworkTrainer.hasDiverged(result)) {
      throw new DivergenceException(
          "Fine-tuning diverged in round " + number + ". Lower --learning-rate.");
    }
    return result.measures();
  }

  @Override
  public Bundle save() {
    return new Bundle().put("weights", weights).put("training", driver.save());
  }

  @Override
  public void restore(Bundle saved) {
    weights = saved.floats("weights");
    driver.restore(saved.part("training"));
  }

  @Override
  public TrainedNetwork finish() {
    return new TrainedNetwork(start.network(), start.scaling(), weights)
        .calibrated(runner, plan.seed());
  }

  @Override
  public Map<String, Double> summary() {
    return Map.of("rows", (double) plan.rows());
  }

  /** Backpropagation from given weights, with no gradient at the places whose bits are set. */
  private record Masked(float[] start, long[] pruned) implements GradientRule {
    @Override
    public void initialise(Sequential blocks, float[] weights, SplittableRandom random) {
      System.arraycopy(start, 0, weights, 0, weights.length);
    }

    @Override
    public Learner open(Network network, long seed, Bundle state) {
      Learner backprop = new Backprop().open(network, seed, state);
      float[] mask = new float[start.length];
      Arrays.fill(mask, 1);
      BitSet.valueOf(pruned).stream().forEach(place -> mask[place] = 0);
      return new Learner() {
        @Override
        public void learn(float[] weights, Batch batch, float[] gradient) {
          backprop.learn(weights, batch, gradient);
          for (int i = 0; i < mask.length; i++) {
            gradient[i] *= mask[i];
          }
        }

        @Override
        public Tape tape() {
          return backprop.tape();
        }
      };
    }
  }
}
