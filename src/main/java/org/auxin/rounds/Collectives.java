package org.auxin.rounds;

import java.io.Serializable;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Combines one bundle from each partition, in a fixed order. Beyond {@link #FAN_IN} partitions they
 * combine in a tree, so the driver never receives more than that many. No other messages may be
 * waiting when a collective starts.
 */
public final class Collectives {
  public static final int FAN_IN = 8;

  private Collectives() {}

  /** Works out one partition's contribution; it may also change the partition's state. */
  @FunctionalInterface
  public interface Contribution<D> extends Serializable {
    Bundle of(PartitionInfo place, D data, Bundle state);
  }

  /** Combines two results, and may reuse the first. */
  @FunctionalInterface
  public interface Merge extends Serializable {
    Bundle of(Bundle first, Bundle second);
  }

  /** Adds up the contributions, array by array. */
  public static <D> Bundle sum(Runner<D> runner, Contribution<D> contribution) {
    return reduce(runner, contribution, Collectives::add);
  }

  public static <D> Bundle reduce(Runner<D> runner, Contribution<D> contribution, Merge merge) {
    return reduceAfter(
        runner,
        1,
        (context, data, state) ->
            contribution.of(
                new PartitionInfo(context.partition(), context.partitions()), data, state),
        merge);
  }

  /** A superstep that leads up to a collective. */
  @FunctionalInterface
  public interface Prelude<D> extends Serializable {
    /** The last superstep must send nothing, and returns the partition's contribution. */
    Bundle take(SuperstepContext context, D data, Bundle state);
  }

  /** Runs supersteps and adds up what the last returns, at no cost of a further superstep. */
  public static <D> Bundle sumAfter(Runner<D> runner, int supersteps, Prelude<D> prelude) {
    return reduceAfter(runner, supersteps, prelude, Collectives::add);
  }

  private static <D> Bundle reduceAfter(
      Runner<D> runner, int leading, Prelude<D> prelude, Merge merge) {
    int supersteps = leading - 1 + levels(runner.partitions());
    List<Bundle> reports =
        runner.run(
            new Tree<>(tree(prelude, merge, leading - 1, supersteps - 1), leading - 1), supersteps);
    return reports.stream().reduce(merge::of).orElseThrow();
  }

  /** The supersteps that a collective takes. */
  static int levels(int partitions) {
    int levels = 1;
    for (long reach = FAN_IN; reach < partitions; reach *= FAN_IN) {
      levels++;
    }
    return levels;
  }

  /** Tells peers that after the prelude a partition sends only to its parent in the tree. */
  private record Tree<D>(Program<D> steps, int firstSuperstep) implements Program<D> {
    @Override
    public Worker open(PartitionInfo place, D data, Bundle state) {
      return steps.open(place, data, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return IntStream.range(0, firstSuperstep + levels(partitions) - 1)
          .anyMatch(superstep -> talksIn(superstep, from, to, partitions));
    }

    @Override
    public boolean talksIn(int superstep, int from, int to, int partitions) {
      if (superstep < firstSuperstep) {
        return true;
      }
      return sendsUp(from, to, superstep - firstSuperstep);
    }
  }

  /** On level r the partitions that are multiples of FAN_IN^r hold a partial result. */
  static boolean holdsPartial(int partition, int level) {
    return partition % (long) Math.pow(FAN_IN, level) == 0;
  }

  static boolean sendsUp(int from, int to, int level) {
    return holdsPartial(from, level) && to == parent(from, level);
  }

  private static int parent(int partition, int level) {
    return (int) (partition - partition % (long) Math.pow(FAN_IN, level + 1));
  }

  private static <D> Program<D> tree(
      Prelude<D> prelude, Merge merge, int firstSuperstep, int lastSuperstep) {
    return Program.of(
        (context, data, state) -> {
          int level = context.superstep() - firstSuperstep;
          if (level < 0) {
            prelude.take(context, data, state);
            return;
          }
          if (!holdsPartial(context.partition(), level)) {
            return;
          }
          Bundle partial =
              level == 0
                  ? prelude.take(context, data, state)
                  : context.inbox().stream().map(Message::body).reduce(merge::of).orElseThrow();
          if (context.superstep() == lastSuperstep) {
            context.report(partial);
          } else {
            context.send(parent(context.partition(), level), partial);
          }
        });
  }

  /** Adds the float, double and long arrays of {@code more} to those of {@code sum}. */
  public static Bundle add(Bundle sum, Bundle more) {
    more.tensors().forEach((name, tensor) -> add(sum, name, tensor));
    return sum;
  }

  private static void add(Bundle sum, String name, Tensor more) {
    Tensor total = sum.tensors().get(name);
    if (total == null) {
      sum.put(name, more);
    } else if (total.length() != more.length()) {
      throw new IllegalStateException("the arrays named " + name + " differ in length");
    } else if (total instanceof Tensor.Doubles to && more instanceof Tensor.Doubles from) {
      for (int i = 0; i < to.length(); i++) {
        to.values()[i] += from.values()[i];
      }
    } else if (total instanceof Tensor.Longs to && more instanceof Tensor.Longs from) {
      for (int i = 0; i < to.length(); i++) {
        to.values()[i] += from.values()[i];
      }
    } else if (total instanceof Tensor.Floats to && more instanceof Tensor.Floats from) {
      for (int i = 0; i < to.length(); i++) {
        to.data()[to.offset() + i] += from.data()[from.offset() + i];
      }
    } else {
      throw new IllegalStateException("the arrays named " + name + " cannot be added");
    }
  }
}
