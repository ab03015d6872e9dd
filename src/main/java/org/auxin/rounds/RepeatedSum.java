package org.auxin.rounds;

import java.io.Serializable;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Improves a small value many times over, each time from a sum over all partitions. The sums climb
 * the tree of {@link Collectives}. Between peers its top goes to every partition, and each works
 * out the next value for itself, so all iterations take one job.
 */
public final class RepeatedSum<D> implements Program<D> {
  private static final String VALUE = "repeatedSum";

  private final Method<D> method;
  private final byte[] start;
  private final int levels;
  private final int lastSuperstep;

  /** The two halves of an iteration. */
  public interface Method<D> extends Serializable {
    /** A partition's term of the sum, for any value. It may keep what all iterations share. */
    UnaryOperator<Bundle> term(D data);

    Bundle next(Bundle value, Bundle sum);
  }

  private RepeatedSum(Method<D> method, Bundle start, int levels, int iterations) {
    this.method = method;
    this.start = BundleFormat.encode(start);
    this.levels = levels;
    lastSuperstep = levels * iterations;
  }

  /** The value after so many iterations. No other messages may be waiting. */
  public static <D> Bundle run(Runner<D> runner, Method<D> method, Bundle start, int iterations) {
    if (iterations == 0 || !runner.hasDirectLinks()) {
      return throughDriver(runner, method, start, iterations);
    }
    RepeatedSum<D> program =
        new RepeatedSum<>(method, start, Collectives.levels(runner.partitions()), iterations);
    return runner.run(program, program.lastSuperstep + 1).get(0);
  }

  /** The same sums in the same order. A shuffle to every partition would cost more than a job. */
  static <D> Bundle throughDriver(
      Runner<D> runner, Method<D> method, Bundle start, int iterations) {
    Bundle value = start;
    for (int iteration = 0; iteration < iterations; iteration++) {
      byte[] packed = BundleFormat.encode(value);
      value =
          method.next(
              value,
              Collectives.sum(
                  runner,
                  (place, data, state) -> method.term(data).apply(BundleFormat.decode(packed))));
    }
    return value;
  }

  @Override
  public boolean talks(int from, int to, int partitions) {
    return IntStream.range(0, levels).anyMatch(level -> talksIn(level, from, to, partitions));
  }

  @Override
  public boolean talksIn(int superstep, int from, int to, int partitions) {
    int level = superstep % levels;
    return level == levels - 1
        ? Collectives.holdsPartial(from, level)
        : Collectives.sendsUp(from, to, level);
  }

  @Override
  public Worker open(PartitionInfo place, D data, Bundle state) {
    UnaryOperator<Bundle> term = method.term(data);
    return Program.<D>of((context, rows, kept) -> step(context, term, kept))
        .open(place, data, state);
  }

  private void step(SuperstepContext context, UnaryOperator<Bundle> term, Bundle state) {
    int superstep = context.superstep();
    if (superstep % levels > 0) {
      if (Collectives.holdsPartial(context.partition(), superstep % levels)) {
        pass(context, inboxSum(context));
      }
      return;
    }
    Bundle value =
        superstep == 0
            ? BundleFormat.decode(start)
            : method.next(BundleFormat.decode(state.bytes(VALUE)), inboxSum(context));
    if (superstep < lastSuperstep) {
      state.put(VALUE, BundleFormat.encode(value));
      pass(context, term.apply(value));
    } else {
      state.remove(VALUE);
      if (context.partition() == 0) {
        context.report(value);
      }
    }
  }

  private void pass(SuperstepContext context, Bundle partial) {
    context.send(
        IntStream.range(0, context.partitions())
            .filter(
                to -> talksIn(context.superstep(), context.partition(), to, context.partitions()))
            .toArray(),
        partial);
  }

  private static Bundle inboxSum(SuperstepContext context) {
    return context.inbox().stream().map(Message::body).reduce(Collectives::add).orElseThrow();
  }
}
