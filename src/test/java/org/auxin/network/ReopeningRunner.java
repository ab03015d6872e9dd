package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/** As the stage runner does, opens a new worker for every round; but in memory, and so quickly. */
public final class ReopeningRunner<D> implements Runner<D> {
  private final MemoryRunner<D> runner;

  public ReopeningRunner(List<D> data) {
    runner = new MemoryRunner<>(data);
  }

  @Override
  public int partitions() {
    return runner.partitions();
  }

  @Override
  public long bytesSent() {
    return runner.bytesSent();
  }

  @Override
  public List<Bundle> run(Program<D> program, int rounds) {
    return runner.run(
        (place, data, initial) ->
            new Worker() {
              private Bundle state = initial;

              @Override
              public void step(SuperstepContext context) {
                Worker worker = program.open(place, data, state);
                worker.step(context);
                state = worker.save().copy();
                assertThat(context.outbox())
                    .as("messages to partitions that the program says it talks to")
                    .allMatch(
                        m ->
                            m.to == m.from
                                || (program.talks(m.from, m.to, place.partitions())
                                    && program.talksIn(
                                        context.superstep(), m.from, m.to, place.partitions())));
              }

              @Override
              public Bundle save() {
                return state;
              }
            },
        rounds);
  }
}
