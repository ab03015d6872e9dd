package org.auxin.job.network;

import java.util.AbstractMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.network.means.FoldSums;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.means.MeanGroup;
import org.auxin.network.means.MeanLabels;
import org.auxin.network.means.SumTable;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.parse.Wording;

/**
 * Works out the label means of some training rows on the executors. Each piece of rows sends its
 * sums to the task that owns their keys. That task adds them up and drops its rarest keys, so
 * neither its memory nor the driver's grows with the rows.
 *
 * @param means those of all rows, which the model keeps
 * @param training adds to a piece of training rows the features that the other folds give them
 */
record LabelMeanFit(LabelMeans means, Blocks.Step<RowBlock, RowBlock> training) {
  static final LabelMeanFit NONE = new LabelMeanFit(LabelMeans.NONE, piece -> piece);

  /** The keys and sums that the driver gets, which take 24 MB. */
  private static final long MAX_NUMBERS = 3_000_000;

  /** The numbers that one task is sent, were no two rows to share a key. */
  private static final long NUMBERS_PER_TASK = 6_000_000;

  /** Sums up the labels of so many rows of this spec, by each of the groups. */
  static LabelMeanFit of(
      List<MeanGroup> groups,
      JavaRDD<RowBlock> pieces,
      long rows,
      InputSpec spec,
      MeanLabels labels,
      Scratch scratch) {
    if (groups.isEmpty()) {
      return NONE;
    }
    TableLayout table = spec.table().orElseThrow();
    int tasks =
        Math.toIntExact(
            1
                + rows
                    * groups.stream().mapToLong(group -> group.features() + 1).sum()
                    / NUMBERS_PER_TASK);
    Shared<Map.Entry<TableLayout, List<MeanGroup>>> plan =
        Shared.of(pieces.context(), new AbstractMap.SimpleImmutableEntry<>(table, groups), scratch);
    FoldSums sums =
        Blocks.of(pieces)
            .send(
                piece ->
                    addressed(
                        FoldSums.of(
                            plan.get().getValue(), piece, plan.get().getKey(), labels, tasks)),
                tasks,
                scratch)
            .perPartition(
                (task, parts) -> total(plan.get().getValue(), parts).bounded(MAX_NUMBERS / tasks))
            .reduce(FoldSums::add, Collectives.FAN_IN, Collectives.FAN_IN)
            .orElseThrow()
            .bounded(MAX_NUMBERS);
    Shared<FoldSums.OutOfFold> folds = Shared.of(pieces.context(), sums.outOfFold(labels), scratch);
    return new LabelMeanFit(sums.means(), piece -> folds.get().addedTo(piece, plan.get().getKey()));
  }

  /** Means that the rows had no part in, and that they can therefore take as they are. */
  static LabelMeanFit fixed(
      LabelMeans means, InputSpec spec, SparkContext context, Scratch scratch) {
    if (means.isEmpty()) {
      return NONE;
    }
    Shared<LabelMeans> shared = Shared.of(context, means, scratch);
    return new LabelMeanFit(means, piece -> shared.get().addedTo(piece, spec));
  }

  JavaRDD<RowBlock> addedTo(JavaRDD<RowBlock> pieces) {
    return means.isEmpty() ? pieces : pieces.map(training::apply);
  }

  /** The same, for a model that keeps what it knew of keys that these rows say less about. */
  LabelMeanFit after(LabelMeans earlier) {
    return new LabelMeanFit(means.joinedWith(earlier), training);
  }

  /** The sentence that tells the user of them. */
  String describe() {
    List<String> names =
        means.groups().stream().map(group -> String.join(" x ", group.names())).distinct().toList();
    return "Label means and counts, from other folds for the training rows, are added for "
        + Wording.count(names.size(), "group")
        + " of columns: "
        + Wording.quoted(names)
        + "; --set network.label-means=none turns them off.";
  }

  private static Iterator<Map.Entry<Integer, List<SumTable>>> addressed(List<FoldSums> parts) {
    return IntStream.range(0, parts.size())
        .mapToObj(task -> Map.entry(task, parts.get(task).cells()))
        .iterator();
  }

  private static FoldSums total(List<MeanGroup> groups, Iterator<List<SumTable>> parts) {
    FoldSums total = FoldSums.empty(groups);
    parts.forEachRemaining(cells -> total.add(new FoldSums(groups, cells, 1)));
    return total;
  }
}
