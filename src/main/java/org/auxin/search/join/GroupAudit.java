package org.auxin.search.join;

import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.IntList;
import org.auxin.search.Attributes;
import org.auxin.search.Cutoff;
import org.auxin.search.SearchRows;
import org.auxin.search.VectorSelection;
import org.jspecify.annotations.Nullable;

/**
 * Decides which rows of one connected set of duplicates are kept, and what links each of the
 * others. A row's attributes are its set, its rank in the order of keeping, and if it is a copy of
 * an old row that row's id and the bits of their distance.
 */
public final class GroupAudit {
  private static final int RANK = 1;
  private static final int OLD_ROW = 2;
  private static final int OLD_DISTANCE = 3;

  /** Chains are followed along so many of each row's nearest links. */
  private static final int LINKS = 16;

  /**
   * The way to decide.
   *
   * @param chains whether a row may be dropped for a row that is dropped itself
   * @param traced whether the rows of a chain need their matches
   */
  public record Rules(
      InTaskSearch search, double within, double recall, boolean chains, boolean traced)
      implements Serializable {}

  /**
   * A dropped row. The distances are those of {@link Metric#inner}.
   *
   * @param group the kept row that stands for it
   * @param match the row that it is linked by; the kept row if its chain was not traced
   * @param distance from its match
   * @param span its distance from the kept row, or NaN for a chain from an old row
   */
  public record Dropped(
      long id,
      long group,
      boolean groupIsOld,
      long match,
      boolean matchIsOld,
      double distance,
      double span)
      implements Serializable {}

  /** Receives a pair by the places of its rows. */
  private interface Pairs {
    void add(int row, int other, double distance);
  }

  private final SearchRows rows;
  private final Rules rules;
  private final @Nullable Dropped[] dropped;
  private final double[] spans;

  private GroupAudit(SearchRows rows, Rules rules) {
    this.rows = new SearchRows(rows.block(), null);
    this.rules = rules;
    dropped = new Dropped[rows.count()];
    spans = new double[rows.count()];
    Arrays.fill(spans, Double.NaN);
  }

  /** The dropped rows of a set, whose rows ascend by id. */
  public static List<Dropped> of(SearchRows rows, Rules rules) {
    GroupAudit audit = new GroupAudit(rows, rules);
    Attributes attributes = Objects.requireNonNull(rows.attributes());
    int[] ranked =
        VectorSelection.ascending(
            IntStream.range(0, rows.count()).mapToLong(row -> attributes.get(row, RANK)).toArray());
    for (int row : ranked) {
      if (attributes.size(row) > OLD_ROW) {
        long old = attributes.get(row, OLD_ROW);
        double distance = Double.longBitsToDouble(attributes.get(row, OLD_DISTANCE));
        audit.dropped[row] = new Dropped(rows.ids()[row], old, true, old, true, distance, distance);
      }
    }
    audit.decide(ranked);
    return Arrays.stream(audit.dropped).filter(Objects::nonNull).toList();
  }

  private void decide(int[] ranked) {
    int[] open = undecided(ranked);
    if (open.length == 0) {
      return;
    }
    if (rules.chains && open.length < ranked.length) {
      trace(Arrays.stream(ranked).filter(row -> dropped[row] != null).toArray(), open);
      return;
    }
    // The best row takes a whole crowd of copies at once.
    int kept = open[0];
    int[] others = Arrays.copyOfRange(open, 1, open.length);
    nearest(
        new int[] {kept},
        others,
        Cutoff.nearest(1),
        1,
        (row, other, distance) -> {
          spans[row] = distance;
          if (distance <= rules.within || (rules.chains && !rules.traced)) {
            dropFor(row, kept, distance);
          }
        });
    if (rules.chains) {
      trace(Arrays.stream(others).filter(row -> dropped[row] != null).toArray(), undecided(others));
    } else {
      keepApart(undecided(others));
    }
  }

  /**
   * Keeps each of some rows, in their order, unless a kept one is within the distance. Returns the
   * kept ones.
   */
  private int[] keepApart(int[] ranked) {
    if (ranked.length < 2) {
      return ranked;
    }
    int[] kept = keepApart(Arrays.copyOf(ranked, ranked.length / 2));
    int[] later = Arrays.copyOfRange(ranked, ranked.length / 2, ranked.length);
    nearest(kept, later, Cutoff.nearestWithin(1, rules.within), rules.recall, this::dropFor);
    return IntList.joined(List.of(kept, keepApart(undecided(later))));
  }

  /**
   * Links the open rows to the dropped ones, breadth first. Each row's nearest links reach most. A
   * crowd that has only its own among those is reached by an exact search of the rows that were
   * linked since the last.
   */
  private void trace(int[] linked, int[] waiting) {
    int[] fresh = linked;
    int[] open = waiting;
    List<List<Map.Entry<Integer, Double>>> links = List.of();
    while (open.length > 0) {
      Deque<Integer> next = new ArrayDeque<>();
      nearest(
          fresh,
          open,
          Cutoff.nearestWithin(1, rules.within),
          1,
          (row, other, distance) -> {
            chain(row, other, distance);
            next.add(row);
          });
      if (next.isEmpty()) {
        throw new IllegalStateException("a set of duplicates is not connected");
      }
      links = links.isEmpty() && next.size() < open.length ? linksAmong(open) : links;
      while (!next.isEmpty() && !links.isEmpty()) {
        int from = next.remove();
        for (Map.Entry<Integer, Double> link : links.get(from)) {
          if (dropped[link.getKey()] == null) {
            chain(link.getKey(), from, link.getValue());
            next.add(link.getKey());
          }
        }
      }
      fresh = Arrays.stream(open).filter(row -> dropped[row] != null).toArray();
      open = undecided(open);
    }
  }

  private List<List<Map.Entry<Integer, Double>>> linksAmong(int[] some) {
    List<List<Map.Entry<Integer, Double>>> links =
        Stream.<List<Map.Entry<Integer, Double>>>generate(ArrayList::new)
            .limit(dropped.length)
            .toList();
    visit(
        rules.search.neighbours(
            select(some), null, Cutoff.nearestWithin(LINKS, rules.within), rules.recall),
        (row, other, distance) -> {
          links.get(row).add(Map.entry(other, distance));
          links.get(other).add(Map.entry(row, distance));
        });
    return links;
  }

  private void dropFor(int row, int kept, double distance) {
    dropped[row] =
        new Dropped(
            rows.ids()[row], rows.ids()[kept], false, rows.ids()[kept], false, distance, distance);
  }

  private void chain(int row, int match, double distance) {
    Dropped before = Objects.requireNonNull(dropped[match]);
    dropped[row] =
        new Dropped(
            rows.ids()[row],
            before.group,
            before.groupIsOld,
            before.id,
            false,
            distance,
            spans[row]);
  }

  private void nearest(int[] base, int[] queries, Cutoff cutoff, double recall, Pairs pairs) {
    if (queries.length > 0) {
      visit(rules.search.neighbours(select(base), select(queries), cutoff, recall), pairs);
    }
  }

  private void visit(InTaskSearch.Found found, Pairs pairs) {
    for (NeighbourTable table : found.tables()) {
      int[] askers = table.askers();
      for (int at = 0; at < askers.length; at++) {
        pairs.add(
            Arrays.binarySearch(rows.ids(), table.queries()[askers[at]]),
            Arrays.binarySearch(rows.ids(), table.ids()[at]),
            table.distances()[at]);
      }
    }
  }

  private SearchRows select(int[] places) {
    return rows.select(IntList.distinct(places));
  }

  private int[] undecided(int[] some) {
    return Arrays.stream(some).filter(row -> dropped[row] == null).toArray();
  }
}
