package org.auxin.rounds;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The one training loop: it times rounds, reports progress, takes checkpoints and resumes. */
public final class TrainingLoop {
  /** Each observation costs a job, so a long run is observed only about this often. */
  private static final int OBSERVATIONS = 10;

  /** A shorter round says too little about the network, and costs too little to speak of. */
  private static final double MIN_SECONDS_FOR_ADVICE = 2;

  private final Runner<?> runner;
  private final boolean observes;
  private final long startNanos = System.nanoTime();
  private final List<History.Round> rounds = new ArrayList<>();

  /**
   * The amounts to add to this run's own counts: those before a resume, less those of observations.
   */
  private Cost offset = Cost.NONE;

  private TrainingLoop(Runner<?> runner, boolean observes) {
    this.runner = runner;
    this.observes = observes;
  }

  /** A model and the record of its training. */
  public record Trained<M>(M model, History history) {}

  private record Cost(double seconds, long bytes, Traffic traffic, TimeSpent time) {
    static final Cost NONE = new Cost(0, 0, Traffic.NONE, TimeSpent.NONE);

    Cost plus(Cost more) {
      return new Cost(
          seconds + more.seconds,
          bytes + more.bytes,
          traffic.plus(more.traffic),
          time.plus(more.time));
    }

    Cost minus(Cost less) {
      return new Cost(
          seconds - less.seconds,
          bytes - less.bytes,
          traffic.minus(less.traffic),
          time.minus(less.time));
    }
  }

  /** Trains in silence, observes nothing and keeps no checkpoints. */
  public static <M> Trained<M> run(Trainer<M> trainer, Runner<?> runner) {
    return new TrainingLoop(runner, false).train(trainer, Checkpoints.NONE, Progress.SILENT);
  }

  public static <M> Trained<M> run(
      Trainer<M> trainer, Runner<?> runner, Checkpoints checkpoints, Progress progress) {
    return new TrainingLoop(runner, true).train(trainer, checkpoints, progress);
  }

  private <M> Trained<M> train(Trainer<M> trainer, Checkpoints checkpoints, Progress progress) {
    runner.startPhase("start of training");
    Optional<Bundle> saved = checkpoints.resume();
    if (saved.isPresent()) {
      trainer.restore(saved.get().part("trainer"));
      History earlier = History.of(saved.get().part("history"));
      offset = new Cost(earlier.seconds(), earlier.bytesSent(), earlier.traffic(), earlier.time());
      rounds.addAll(earlier.rounds());
      progress.note("Resuming after round " + rounds.size() + ".");
      checkpoints.begin();
    } else {
      checkpoints.begin();
      trainer.start();
      trainer.adviceOnShards().ifPresent(progress::warn);
    }
    boolean advised = false;
    while (rounds.size() < trainer.plannedRounds() && !trainer.stopped()) {
      rounds.add(round(trainer, rounds.size() + 1));
      progress.round(rounds, trainer.plannedRounds());
      if (rounds.size() == 1) {
        checkpoints
            .warning(rounds.get(0).seconds() * trainer.plannedRounds())
            .ifPresent(progress::warn);
      }
      advised = advised || advise(trainer, rounds.get(rounds.size() - 1), progress);
      checkpoints.offer(
          rounds.size(),
          () ->
              new Bundle()
                  .put("trainer", trainer.save())
                  .put("history", history(Map.of()).toBundle()));
    }
    checkpoints.end();
    runner.startPhase("end of training");
    M model = trainer.finish();
    trainer.explain(progress);
    return new Trained<>(model, history(trainer.summary()));
  }

  /** Speaks up if a round went mostly on the network, and returns whether it did. */
  private static boolean advise(Trainer<?> trainer, History.Round round, Progress progress) {
    double share = round.traffic().networkSeconds() / round.seconds();
    if (round.seconds() < MIN_SECONDS_FOR_ADVICE || share <= 0.5) {
      return false;
    }
    progress.warn(
        String.format(
            Locale.ROOT,
            "round %d spent %.0f%% of its time waiting for the network. %s",
            round.number(),
            100 * Math.min(1, share),
            trainer
                .adviceForSlowLinks()
                .map(flags -> "It would be faster with " + flags + ".")
                .orElse("A smaller --partitions would send less.")));
    return true;
  }

  private History.Round round(Trainer<?> trainer, int number) {
    runner.startPhase("round " + number);
    Cost before = spent();
    Map<String, Double> measures = new LinkedHashMap<>(trainer.round(number));
    Cost after = spent();
    int planned = trainer.plannedRounds();
    int period = (planned - 1) / OBSERVATIONS + 1;
    if (observes && ((number - 1) % period == 0 || number == planned || trainer.stopped())) {
      measures.putAll(trainer.observe());
      offset = offset.minus(spent().minus(after));
    }
    Cost cost = after.minus(before);
    return new History.Round(number, cost.seconds, cost.bytes, cost.traffic, measures);
  }

  private History history(Map<String, Double> summary) {
    Cost cost = spent().plus(offset);
    return new History(
        cost.seconds, cost.bytes, cost.traffic, cost.time, List.copyOf(rounds), summary);
  }

  private Cost spent() {
    return new Cost(
        (System.nanoTime() - startNanos) / 1e9,
        runner.bytesSent(),
        runner.traffic(),
        runner.timeSpent());
  }
}
