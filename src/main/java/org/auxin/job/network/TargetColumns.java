package org.auxin.job.network;

import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.LabelColumn;
import org.auxin.model.format.Head;
import org.auxin.model.format.Labels;
import org.auxin.model.format.Targets;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Task;
import org.auxin.table.encode.ExtraColumn;
import org.jspecify.annotations.Nullable;

/**
 * The columns that a network is to predict.
 *
 * @param label the column of a single label
 * @param several the columns of labels that were named as a list; if there are any, {@code label}
 *     is not used
 */
public record TargetColumns(Task task, String label, List<String> several) {
  /** Those of a trained model, whose single label would be in this column. */
  public static TargetColumns of(Head head, String label) {
    return new TargetColumns(head.task(), label, head.targets().names());
  }

  /** The columns that hold the labels; none for an autoencoder. */
  public List<String> in(StructType schema) {
    if (task == Task.RECONSTRUCT) {
      return List.of();
    }
    return several.isEmpty()
        ? List.of(label)
        : several.stream().map(name -> Columns.holding(schema, name)).toList();
  }

  /**
   * The options that read these labels from a file.
   *
   * @param named the file's column of a single label; null for the usual one
   */
  public ReadOptions reading(ReadOptions given, @Nullable String named) {
    ReadOptions reading =
        given
            .labels(
                task == Task.RECONSTRUCT
                    ? ReadOptions.LabelUse.OPTIONAL
                    : ReadOptions.LabelUse.REQUIRED)
            .numericLabel(task == Task.REGRESS)
            .label(several.isEmpty() ? named : several.get(0));
    for (String name : several) {
      reading = reading.extra(ExtraColumn.Role.LABEL, name);
    }
    return reading;
  }

  /** The targets as far as a schema shows them: each label's type, but none of its classes. */
  public Targets unseen(StructType schema) {
    if (several.stream().distinct().count() < several.size()) {
      throw new UserException("--labels names a column twice. Name each once.");
    }
    return targets(
        in(schema).stream()
            .map(
                name ->
                    task == Task.CLASSIFY
                        ? new Labels(List.of(), LabelColumn.of(schema, name).type())
                        : Labels.NONE)
            .toList());
  }

  /**
   * Finds the classes.
   *
   * @param adds whether the rows add to a model's classes, and so may all be of one
   */
  Targets find(Dataset<?> data, boolean adds) {
    return task == Task.CLASSIFY
        ? targets(
            LabelColumn.classes(
                in(data.schema()).stream()
                    .map(name -> LabelColumn.of(data.schema(), name))
                    .toList(),
                data,
                adds))
        : unseen(data.schema());
  }

  /** For each label, a row's class number or target. */
  List<Column> numbers(StructType schema, Targets targets, ReadOptions reading) {
    List<String> names = in(schema);
    return names.isEmpty()
        ? List.of(functions.lit(0.0))
        : IntStream.range(0, names.size())
            .mapToObj(
                i ->
                    task == Task.CLASSIFY
                        ? LabelColumn.of(schema, names.get(i)).numbers(targets.labels().get(i))
                        : LabelColumn.quantities(schema, names.get(i), reading))
            .toList();
  }

  /**
   * The settings of the task, with two classes for each of several labels until their rows are
   * seen.
   */
  Settings in(Settings given) {
    Labels guess =
        task == Task.CLASSIFY ? new Labels(List.of("0", "1"), Labels.Type.NUMBER) : Labels.NONE;
    return targets(Collections.nCopies(several.size(), guess))
        .in(given.with(NetworkOptions.TASK.key(), task.word()));
  }

  private Targets targets(List<Labels> labels) {
    return new Targets(several, labels.isEmpty() ? List.of(Labels.NONE) : labels);
  }
}
