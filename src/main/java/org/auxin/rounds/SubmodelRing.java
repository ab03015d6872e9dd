package org.auxin.rounds;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.auxin.math.RandomStreams;

/**
 * ParMAC's W step (Carreira-Perpiñán and Alizadeh, section 4.1): groups of independent submodels
 * travel a ring of partitions and learn from each, while the rows stay put.
 *
 * <p>Each lap has a new random ring. With the ring 2, 0, 1 and two groups, group 0 visits 2, 0, 1
 * while group 1 visits 0, 1, 2: every group meets every partition once a lap, and no partition has
 * two groups at a time.
 *
 * @param seed fixes the rings; use another for each W step
 */
public record SubmodelRing(long seed, int laps) implements Serializable {

  /** What a group does on a partition. */
  @FunctionalInterface
  public interface Visitor<D> extends Serializable {
    /**
     * Trains a group on one partition and returns what travels on.
     *
     * @param carried what the last visit returned; empty on the group's first visit
     */
    Bundle visit(Visit visit, Bundle carried, D data, Bundle state);
  }

  /**
   * One group's stay on one partition: hop {@code hop} of {@code partitions} in lap {@code lap}.
   */
  public record Visit(Place place, int group, int groups, int lap, int hop) {
    public boolean isFirst() {
      return lap == 0 && hop == 0;
    }

    /** The first of this group's submodels, when {@code submodels} are dealt out evenly. */
    public int first(int submodels) {
      return (int) ((long) group * submodels / groups);
    }

    /** How many of {@code submodels} belong to this group. */
    public int size(int submodels) {
      return (int) ((group + 1L) * submodels / groups) - first(submodels);
    }
  }

  /**
   * Sends groups round the ring and returns them, in order, after their last visit.
   *
   * @param mostGroups how finely the submodels can be divided; there is at most one group for each
   *     partition
   */
  public <D> List<Bundle> travel(Runner<D> runner, int mostGroups, Visitor<D> visitor) {
    int groups = Math.min(mostGroups, runner.partitions());
    List<Bundle> finished =
        new ArrayList<>(runner.run(program(groups, visitor), laps * runner.partitions()));
    finished.sort(Comparator.comparingInt(report -> report.integer("group")));
    return finished.stream().map(report -> report.part("carried")).toList();
  }

  /** The partition where a group is at a tick, counted over all laps. */
  int host(int group, int tick, int partitions) {
    int[] ring =
        RandomStreams.permutation(partitions, RandomStreams.of(seed, "ring", tick / partitions));
    return ring[(group + tick) % partitions];
  }

  private <D> Program<D> program(int groups, Visitor<D> visitor) {
    return Program.of(
        (turn, data, state) -> {
          int tick = turn.round();
          int partitions = turn.partitions();
          for (Bundle parcel : tick == 0 ? starters(turn, groups) : arrivals(turn)) {
            int group = parcel.integer("group");
            Place place = new Place(turn.partition(), partitions);
            Visit visit = new Visit(place, group, groups, tick / partitions, tick % partitions);
            parcel.put("carried", visitor.visit(visit, parcel.part("carried"), data, state));
            if (tick + 1 == laps * partitions) {
              turn.report(parcel);
            } else {
              turn.send(host(group, tick + 1, partitions), parcel);
            }
          }
        });
  }

  private List<Bundle> starters(Turn turn, int groups) {
    for (int group = 0; group < groups; group++) {
      if (host(group, 0, turn.partitions()) == turn.partition()) {
        return List.of(new Bundle().putCount("group", group));
      }
    }
    return List.of();
  }

  private static List<Bundle> arrivals(Turn turn) {
    return turn.inbox().stream().map(Message::body).toList();
  }
}
