package org.auxin.rounds;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The one training loop: it times rounds, reports progress, takes checkpoints and resumes. */
public final class TrainingLoop {
  private final Runner<?> runner;
  private final long startNanos = System.nanoTime();
  private final List<History.Round> rounds = new ArrayList<>();
  private History earlier = new History(0, 0, List.of(), Map.of());

  private TrainingLoop(Runner<?> runner) {
    this.runner = runner;
  }

  /** A model and the record of its training. */
  public record Trained<M>(M model, History history) {}

  /** Trains in silence and keeps no checkpoints. */
  public static <M> Trained<M> run(Trainer<M> trainer, Runner<?> runner) {
    return run(trainer, runner, Checkpoints.NONE, Progress.SILENT);
  }

  public static <M> Trained<M> run(
      Trainer<M> trainer, Runner<?> runner, Checkpoints checkpoints, Progress progress) {
    return new TrainingLoop(runner).train(trainer, checkpoints, progress);
  }

  private <M> Trained<M> train(Trainer<M> trainer, Checkpoints checkpoints, Progress progress) {
    Optional<Bundle> saved = checkpoints.resume();
    if (saved.isPresent()) {
      trainer.restore(saved.get().part("trainer"));
      earlier = History.of(saved.get().part("history"));
      rounds.addAll(earlier.rounds());
      progress.note("Resuming after round " + rounds.size() + ".");
    } else {
      trainer.start();
    }
    while (rounds.size() < trainer.plannedRounds() && !trainer.stopped()) {
      int number = rounds.size() + 1;
      long bytesBefore = runner.bytesSent();
      long before = System.nanoTime();
      Map<String, Double> measures = trainer.round(number);
      long bytes = runner.bytesSent() - bytesBefore;
      rounds.add(new History.Round(number, secondsSince(before), bytes, measures));
      progress.round(rounds, trainer.plannedRounds());
      checkpoints.offer(
          number,
          () ->
              new Bundle()
                  .put("trainer", trainer.save())
                  .put("history", history(Map.of()).toBundle()));
    }
    M model = trainer.finish();
    return new Trained<>(model, history(trainer.summary()));
  }

  private History history(Map<String, Double> summary) {
    return new History(
        earlier.seconds() + secondsSince(startNanos),
        earlier.bytesSent() + runner.bytesSent(),
        List.copyOf(rounds),
        summary);
  }

  private static double secondsSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e9;
  }
}
