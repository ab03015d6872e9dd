package org.auxin.rounds;

import java.util.List;
import java.util.function.Consumer;

/** A runner that shows a test all that leaves a partition: every message and every report. */
public record RecordingRunner<D>(
    Runner<D> inner, Consumer<Bundle> onSent, Consumer<List<Bundle>> onReports)
    implements Runner<D> {
  public RecordingRunner(Runner<D> inner, Consumer<List<Bundle>> onReports) {
    this(inner, sent -> {}, onReports);
  }

  @Override
  public int partitions() {
    return inner.partitions();
  }

  @Override
  public List<Bundle> run(Program<D> program, int rounds) {
    List<Bundle> reports =
        inner.run((place, data, state) -> watched(program.open(place, data, state)), rounds);
    reports.forEach(onSent);
    onReports.accept(reports);
    return reports;
  }

  @Override
  public long bytesSent() {
    return inner.bytesSent();
  }

  private Worker watched(Worker worker) {
    return new Worker() {
      @Override
      public void step(SuperstepContext context) {
        worker.step(context);
        context.outbox().forEach(message -> onSent.accept(message.body()));
      }

      @Override
      public Bundle save() {
        return worker.save();
      }
    };
  }
}
