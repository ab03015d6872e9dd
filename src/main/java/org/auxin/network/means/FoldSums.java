package org.auxin.network.means;

import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.LongIndex;
import org.auxin.rounds.RowBlock;
import org.auxin.table.encode.TableLayout;

/**
 * The sums behind {@link LabelMeans}, kept apart for each fold of the training rows, so that a
 * row's features can come from the other folds alone. A cell is a key and a fold, as {@code 16 key
 * + fold}.
 *
 * @param cells a table for each group
 * @param least keys with fewer rows than this have been dropped
 */
public record FoldSums(List<MeanGroup> groups, List<SumTable> cells, long least)
    implements Serializable {
  public static final int FOLDS = 10;
  private static final int FOLD_BITS = 4;

  public static FoldSums empty(List<MeanGroup> groups) {
    return new FoldSums(
        groups, groups.stream().map(group -> new SumTable(group.features())).toList(), 1);
  }

  /** The sums of some rows, in so many parts, of which each has all cells of its keys. */
  public static List<FoldSums> of(
      List<MeanGroup> groups, RowBlock block, TableLayout table, MeanLabels labels, int parts) {
    List<FoldSums> all = Stream.generate(() -> empty(groups)).limit(parts).toList();
    Function<ColumnKey, int[]> columns = MeanGroup.keysOf(ColumnKey.nonZeros(block.rows()), table);
    for (int group = 0; group < groups.size(); group++) {
      long[] keys = groups.get(group).keys(columns);
      double[] values = labels.counted(block, groups.get(group).targets());
      int width = groups.get(group).features();
      for (int row = 0; row < keys.length; row++) {
        int fold = labels.fold(block.ids()[row]);
        part(all, group, keys[row]).add(cell(keys[row], fold), values, row * width);
        part(all, group, LabelMeans.ALL_ROWS)
            .add(cell(LabelMeans.ALL_ROWS, fold), values, row * width);
      }
    }
    return all;
  }

  private static SumTable part(List<FoldSums> parts, int group, long key) {
    return parts.get(LongIndex.partitionOf(key, parts.size())).cells.get(group);
  }

  private static long cell(long key, int fold) {
    return key << FOLD_BITS | fold;
  }

  /** Adds other sums to these, in place. The sums are exact, so the order makes no difference. */
  public FoldSums add(FoldSums other) {
    for (int group = 0; group < cells.size(); group++) {
      SumTable theirs = other.cells.get(group);
      for (int entry = 0; entry < theirs.size(); entry++) {
        cells.get(group).add(theirs.key(entry), theirs, entry);
      }
    }
    return new FoldSums(groups, cells, Math.max(least, other.least));
  }

  /** The sums without their rarest keys, so that about this many numbers are left at most. */
  public FoldSums bounded(long numbers) {
    List<SumTable> totals = totals();
    TreeMap<Long, Long> sizes = new TreeMap<>(Comparator.reverseOrder());
    for (int group = 0; group < cells.size(); group++) {
      for (int entry = 0; entry < cells.get(group).size(); entry++) {
        sizes.merge(rows(totals, group, entry), groups.get(group).features() + 1L, Long::sum);
      }
    }
    long threshold = least;
    long size = 0;
    for (Map.Entry<Long, Long> equal : sizes.entrySet()) {
      size += equal.getValue();
      if (size > numbers) {
        threshold = Math.max(threshold, equal.getKey() + 1);
        break;
      }
    }
    long kept = threshold;
    return new FoldSums(
        groups,
        IntStream.range(0, cells.size())
            .mapToObj(
                group ->
                    cells
                        .get(group)
                        .where(
                            entry ->
                                cells.get(group).key(entry) < 0
                                    || rows(totals, group, entry) >= kept))
            .toList(),
        kept);
  }

  /** The means of all folds together. */
  public LabelMeans means() {
    return new LabelMeans(groups, totals().stream().map(SumTable::rounded).toList());
  }

  /** Adds to training rows the features that the other folds give them. */
  public OutOfFold outOfFold(MeanLabels labels) {
    return new OutOfFold(this, new LabelMeans(groups, totals()), labels);
  }

  /** The means of all folds, beside what each fold must not see of them. */
  public record OutOfFold(FoldSums folds, LabelMeans all, MeanLabels labels)
      implements Serializable {
    public RowBlock addedTo(RowBlock block, TableLayout table) {
      return all.addedTo(
          block,
          table,
          (group, key, row, out) -> {
            all.sums(group, key, row, out);
            SumTable own = folds.cells.get(group);
            int entry = own.find(cell(key, labels.fold(block.ids()[row])));
            // A key that only this fold made common enough would be unknown to a later row.
            boolean known = key < 0 || out[0] - own.sum(entry, 0) >= (double) folds.least;
            for (int i = 0; i < out.length; i++) {
              out[i] = known ? out[i] - own.sum(entry, i) : 0;
            }
          });
    }
  }

  private long rows(List<SumTable> totals, int group, int entry) {
    SumTable total = totals.get(group);
    return (long) total.sum(total.find(cells.get(group).key(entry) >> FOLD_BITS), 0);
  }

  private List<SumTable> totals() {
    List<SumTable> totals = empty(groups).cells;
    for (int group = 0; group < cells.size(); group++) {
      SumTable own = cells.get(group);
      for (int entry = 0; entry < own.size(); entry++) {
        totals.get(group).add(own.key(entry) >> FOLD_BITS, own, entry);
      }
    }
    return totals;
  }
}
