package org.auxin.network.means;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.TableLayout;

/**
 * Chooses, on a sample, the groups of columns that get label means. A network learns single columns
 * and coarse interactions by itself, so these are taken away first. What is left to find are:
 *
 * <ul>
 *   <li>every column of many categories, and numbers whose exact values matter, as codes' do;
 *   <li>combinations of up to four columns of categories, of which one has many;
 *   <li>pairs with a number whose fine bins matter, as those of a latitude and a longitude do.
 * </ul>
 */
public final class GroupSearch {
  private static final int MANY_CATEGORIES = 50;
  private static final int MAX_ORDER = 4;
  private static final int MAX_FEATURES = 64;

  /** Only the columns that say most by themselves are combined. */
  private static final int MAX_COMBINED = 24;

  /** A combination must explain this many times what chance would. */
  private static final double MIN_EVIDENCE = 12;

  private static final int COARSE_BINS = 16;
  private static final int FINE_BINS = 64;
  private static final int MAX_EXACT_VALUES = 4096;
  private static final int COARSE_PAIRS = 6;

  /** Bins of numbers must explain this share of the variance, since their means add noise too. */
  private static final double MIN_FINE_GAIN = 0.01;

  private final TableLayout table;
  private final SparseMatrix rows;
  private final Function<ColumnKey, int[]> keys;
  private final List<MeanGroup.Averaged> targets;
  private final Residuals residuals;
  private final List<List<ColumnKey>> chosen = new ArrayList<>();

  private GroupSearch(RowBlock sample, TableLayout table, MeanLabels labels) {
    this.table = table;
    rows = ColumnKey.nonZeros(sample.rows());
    keys = MeanGroup.keysOf(rows, table);
    targets = labels.targets(sample);
    residuals = new Residuals(labels.counted(sample, targets), targets.size());
  }

  /** The groups for rows like those of the sample; perhaps none. */
  public static List<MeanGroup> of(RowBlock sample, TableLayout table, MeanLabels labels) {
    return new GroupSearch(sample, table, labels).search();
  }

  private List<MeanGroup> search() {
    List<ColumnKey> categories = new ArrayList<>();
    List<ColumnKey> singles = new ArrayList<>();
    for (ColumnEncoding column : table.features) {
      if (table.categories(column.name).isPresent()) {
        categories.add(new ColumnKey(column.name, List.of()));
        singles.add(new ColumnKey(column.name, List.of()));
      } else if (column.isOrdered()) {
        binned(column.name, FINE_BINS).ifPresent(singles::add);
      }
    }
    List<ColumnKey> strongest =
        best(singles.stream().map(List::of).toList(), 0, MAX_COMBINED).stream()
            .map(group -> group.get(0))
            .toList();
    Map<Boolean, List<ColumnKey>> byMany =
        singles.stream()
            .collect(Collectors.partitioningBy(column -> column.isCategory() && hasMany(column)));
    for (int pass = 0; pass < 2; pass++) {
      byMany
          .getOrDefault(false, List.of())
          .forEach(column -> residuals.remove(partition(List.of(column))));
    }
    Residuals beforeMany = residuals.copy();
    byMany
        .getOrDefault(true, List.of())
        .forEach(column -> residuals.remove(partition(List.of(column))));
    for (ColumnKey column : singles) {
      exact(column).ifPresent(categories::add);
    }
    categories.stream().filter(this::hasMany).forEach(column -> chosen.add(List.of(column)));
    List<List<ColumnKey>> combinations =
        combinations(
            categories.stream()
                .filter(
                    column ->
                        strongest.stream().anyMatch(one -> one.column().equals(column.column())))
                .toList(),
            beforeMany);
    finePairs(strongest);
    return Stream.concat(chosen.stream(), combinations.stream())
        .distinct()
        .limit(room())
        .map(group -> new MeanGroup(group, targets))
        .toList();
  }

  private int room() {
    return MAX_FEATURES / (targets.size() + 1);
  }

  /** The exact values of a number, if they say more than its bins. */
  private Optional<ColumnKey> exact(ColumnKey binned) {
    Optional<ColumnKey> exact =
        binned.isCategory() ? Optional.empty() : binned(binned.column(), MAX_EXACT_VALUES);
    return exact.filter(
        key ->
            key.edges().size() < Math.min(MAX_EXACT_VALUES - 1, rows.rows() / 4)
                && key.edges().stream().allMatch(edge -> edge == Math.rint(edge))
                && hasMany(key)
                && matters(List.of(key)));
  }

  /**
   * Takes, one by one, the combination of categories that explains most of what is left. Each that
   * is taken makes those with one more column candidates. Gains mostly fall as others are taken, so
   * only the leader's is worked out again.
   */
  private List<List<ColumnKey>> combinations(List<ColumnKey> columns, Residuals earlier) {
    List<List<ColumnKey>> found = new ArrayList<>();
    Set<Integer> seen = new HashSet<>();
    columns.forEach(column -> seen.add(Arrays.hashCode(partition(List.of(column)).parts())));
    Queue<Candidate> queue = new PriorityQueue<>(Comparator.comparingDouble(one -> -one.gain));
    Consumer<List<ColumnKey>> extend =
        group -> {
          for (ColumnKey more : group.size() < MAX_ORDER ? columns : List.<ColumnKey>of()) {
            List<ColumnKey> longer =
                columns.stream().filter(one -> one.equals(more) || group.contains(one)).toList();
            Residuals.Partition partition = partition(longer);
            // A column that follows from others adds nothing to them.
            if (seen.add(Arrays.hashCode(partition.parts()))) {
              queue.add(
                  new Candidate(longer, residuals.gainSince(earlier, partition), found.size()));
            }
          }
        };
    columns.stream().filter(this::hasMany).map(List::of).forEach(extend);
    if (queue.isEmpty() || queue.element().gain < chance()) {
      return found;
    }
    // Once columns are known to act together, even weak combinations help by averaging out noise.
    while (!queue.isEmpty() && chosen.size() + found.size() < room()) {
      Candidate next = queue.remove();
      Residuals.Partition partition = partition(next.group);
      if (next.taken < found.size()) {
        queue.add(new Candidate(next.group, residuals.gainSince(earlier, partition), found.size()));
      } else {
        residuals.removeSince(earlier, partition);
        found.add(next.group);
        extend.accept(next.group);
      }
    }
    return found;
  }

  /** A combination, and its gain when so many others had been taken. */
  private record Candidate(List<ColumnKey> group, double gain, int taken) {}

  private void finePairs(List<ColumnKey> columns) {
    List<ColumnKey> coarse = columns.stream().map(column -> rebinned(column, COARSE_BINS)).toList();
    List<List<ColumnKey>> pairs = new ArrayList<>();
    for (int i = 0; i < coarse.size(); i++) {
      for (int j = 0; j < i; j++) {
        pairs.add(List.of(coarse.get(j), coarse.get(i)));
      }
    }
    List<List<ColumnKey>> left = new ArrayList<>(best(pairs, chance(), MAX_COMBINED));
    List<List<ColumnKey>> learnable = new ArrayList<>();
    while (!left.isEmpty() && learnable.size() < COARSE_PAIRS) {
      List<ColumnKey> next =
          Collections.max(
              left, Comparator.comparingDouble(pair -> residuals.gain(partition(pair))));
      left.remove(next);
      learnable.add(next);
      residuals.remove(partition(next));
    }
    for (List<ColumnKey> pair : learnable) {
      List<ColumnKey> fine = pair.stream().map(column -> rebinned(column, FINE_BINS)).toList();
      if (!fine.equals(pair) && matters(fine)) {
        residuals.remove(partition(fine));
        chosen.add(fine);
        chosen.add(pair.stream().map(column -> rebinned(column, 4 * FINE_BINS)).toList());
      }
    }
  }

  private boolean matters(List<ColumnKey> group) {
    return residuals.gain(partition(group)) > Math.max(MIN_FINE_GAIN, 2 * chance());
  }

  private double chance() {
    return MIN_EVIDENCE * residuals.left() / rows.rows();
  }

  /** Up to so many of the groups that gain at least this much, the best first. */
  private List<List<ColumnKey>> best(List<List<ColumnKey>> groups, double least, int most) {
    double[] gains = groups.stream().map(this::partition).mapToDouble(residuals::gain).toArray();
    return IntStream.range(0, gains.length)
        .filter(i -> gains[i] >= least)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> -gains[i]))
        .limit(most)
        .map(groups::get)
        .toList();
  }

  private boolean hasMany(ColumnKey column) {
    return partition(List.of(column)).count() > MANY_CATEGORIES;
  }

  private Residuals.Partition partition(List<ColumnKey> group) {
    return Residuals.Partition.of(new MeanGroup(group, targets).keys(keys));
  }

  private ColumnKey rebinned(ColumnKey column, int bins) {
    return column.isCategory() ? column : binned(column.column(), bins).orElse(column);
  }

  /** Quantile bins, or one for each value if those are few; empty if the column is constant. */
  private Optional<ColumnKey> binned(String column, int bins) {
    float[] values = ColumnKey.values(rows, table.start(column));
    Arrays.sort(values);
    long distinct =
        1 + IntStream.range(1, values.length).filter(i -> values[i] > values[i - 1]).count();
    List<Float> edges =
        (distinct <= 2L * bins
                ? IntStream.range(1, values.length)
                : IntStream.range(1, bins).map(bin -> (int) ((long) values.length * bin / bins)))
            .filter(at -> values[at] > values[0])
            .mapToObj(at -> values[at] + 0f)
            .distinct()
            .toList();
    return edges.isEmpty() ? Optional.empty() : Optional.of(new ColumnKey(column, edges));
  }
}
