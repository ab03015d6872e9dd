package org.auxin.rounds;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiFunction;
import org.auxin.math.RandomStreams;
import org.jspecify.annotations.Nullable;

/**
 * ParMAC's W step (Carreira-Perpiñán and Alizadeh, section 4.1): groups of independent submodels
 * travel a ring of partitions and learn from each, while the rows stay put.
 *
 * <p>Each lap has a new random ring. With the ring 2, 0, 1 and two groups, group 0 visits 2, 0, 1
 * while group 1 visits 0, 1, 2: every group meets every partition once a lap, and no partition has
 * two groups at a time.
 *
 * <p>A hop is a superstep, and most of a long ring would stand idle. So more than {@code longest}
 * partitions form several rings, each with a copy of every group, and the copies are merged at the
 * end. Between them the copies of a group still meet every partition once a lap.
 *
 * @param seed fixes the rings; use another for each W step
 */
public record SubmodelRing(long seed, int laps, int longest) implements Serializable {

  /** A group's work on a partition. */
  @FunctionalInterface
  public interface Visitor<D> extends Serializable {
    /**
     * Trains a group on one partition and returns what travels on.
     *
     * @param carried what the last visit returned; empty on the group's first visit
     */
    Bundle visit(Visit visit, Bundle carried, D data, Bundle state);
  }

  /** One group's stay on one partition: hop {@code hop} of {@code hops} in lap {@code lap}. */
  public record Visit(PartitionInfo place, int group, int groups, int lap, int hop, int hops) {
    public boolean isFirst() {
      return lap == 0 && hop == 0;
    }

    /** The first of this group's submodels, when {@code submodels} are dealt out evenly. */
    public int first(int submodels) {
      return (int) ((long) group * submodels / groups);
    }

    /** The number of {@code submodels} that belong to this group. */
    public int size(int submodels) {
      return (int) ((group + 1L) * submodels / groups) - first(submodels);
    }
  }

  /**
   * Sends groups round the ring and returns them, in order, after their last visit.
   *
   * @param maxGroups how finely the submodels can be divided; there is at most one group for each
   *     partition of a ring
   * @param merge combines what two copies of a group carry
   */
  public <D> List<Bundle> travel(
      Runner<D> runner, int maxGroups, Visitor<D> visitor, Collectives.Merge merge) {
    int rings = rings(runner.partitions(), longest);
    Route route =
        new Route(
            seed,
            laps,
            runner.partitions(),
            rings,
            Math.min(maxGroups, runner.partitions() / rings));
    Program<D> program =
        Program.of(
            (context, data, state) -> {
              if (context.superstep() < route.ticks()) {
                hop(route, context, (visit, carried) -> visitor.visit(visit, carried, data, state));
              } else {
                arrivals(context).stream()
                    .reduce(
                        (first, second) ->
                            first.put(
                                "carried", merge.of(first.part("carried"), second.part("carried"))))
                    .ifPresent(context::report);
              }
            });
    List<Bundle> finished =
        new ArrayList<>(
            runner.run(new Travel<>(route, program), route.ticks() + (rings > 1 ? 1 : 0)));
    finished.sort(Comparator.comparingInt(report -> report.integer("group")));
    return finished.stream().map(report -> report.part("carried")).toList();
  }

  /** Tells peers that within a lap a partition sends only to its successor in its ring. */
  private static final class Travel<D> implements Program<D> {

    private final Route route;
    private final Program<D> hops;
    private transient int lap;
    private transient int @Nullable [] successors;

    Travel(Route route, Program<D> hops) {
      this.route = route;
      this.hops = hops;
    }

    @Override
    public Worker open(PartitionInfo place, D data, Bundle state) {
      return hops.open(place, data, state);
    }

    @Override
    public synchronized boolean talksIn(int superstep, int from, int to, int partitions) {
      if ((superstep + 1) % route.hops() == 0) {
        return true;
      }
      if (successors == null || lap != superstep / route.hops()) {
        lap = superstep / route.hops();
        successors = route.successors(lap);
      }
      return successors[from] == to;
    }
  }

  static int rings(int partitions, int longest) {
    return (partitions - 1) / longest + 1;
  }

  private static void hop(
      Route route, SuperstepContext context, BiFunction<Visit, Bundle, Bundle> visitor) {
    int tick = context.superstep();
    for (Bundle parcel : tick == 0 ? route.starters(context.partition()) : arrivals(context)) {
      int ring = parcel.integer("ring");
      int group = parcel.integer("group");
      int hop = tick % route.hops();
      // A ring that is one partition short rests for the last tick of each lap.
      if (hop < route.size(ring)) {
        PartitionInfo place = new PartitionInfo(context.partition(), context.partitions());
        Visit visit =
            new Visit(place, group, route.groups, tick / route.hops(), hop, route.size(ring));
        parcel.put("carried", visitor.apply(visit, parcel.part("carried")));
      }
      if (tick + 1 < route.ticks()) {
        context.send(
            route.host(
                route.order((tick + 1) / route.hops()), ring, group, (tick + 1) % route.hops()),
            parcel);
      } else if (route.rings > 1) {
        context.send(group, parcel);
      } else {
        context.report(parcel);
      }
    }
  }

  private static List<Bundle> arrivals(SuperstepContext context) {
    return context.inbox().stream().map(Message::body).toList();
  }

  /**
   * Who is where, and when. Ring r is every {@code rings}-th partition of a lap's order, from r on.
   */
  private record Route(long seed, int laps, int partitions, int rings, int groups)
      implements Serializable {
    int size(int ring) {
      return (partitions - ring - 1) / rings + 1;
    }

    int hops() {
      return size(0);
    }

    int ticks() {
      return laps * hops();
    }

    int[] order(int lap) {
      return RandomStreams.permutation(partitions, RandomStreams.of(seed, "ring", lap));
    }

    int host(int[] order, int ring, int group, int hop) {
      return order[ring + rings * ((group + Math.min(hop, size(ring) - 1)) % size(ring))];
    }

    int[] successors(int lap) {
      int[] order = order(lap);
      int[] successors = new int[partitions];
      for (int place = 0; place < partitions; place++) {
        successors[order[place]] =
            order[place + rings < partitions ? place + rings : place % rings];
      }
      return successors;
    }

    List<Bundle> starters(int partition) {
      int[] order = order(0);
      for (int place = 0; place < groups * rings; place++) {
        if (order[place] == partition) {
          return List.of(
              new Bundle().putCount("ring", place % rings).putCount("group", place / rings));
        }
      }
      return List.of();
    }
  }
}
