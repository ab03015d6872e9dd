package org.auxin.job;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.math.Softmax;
import org.auxin.model.format.Head;
import org.auxin.model.format.Labels;
import org.auxin.model.format.Targets;
import org.auxin.network.Task;
import org.auxin.spark.rows.PredictionType;

/** A column that a model adds to rows. One with an empty name is not added. */
public record OutputColumn(StructField field, Value value) implements Serializable {
  /** Makes the column's value from a row's outputs, in a task. */
  public interface Value extends Serializable {
    Object of(double[] outputs);
  }

  /**
   * The names of a model's columns, of which several labels make {@code prediction_A} and {@code
   * probability_A}.
   */
  public record Names(String raw, String probability, String prediction, String place) {}

  /** A classifier's scores, their softmax, its class, and that class's place among the labels. */
  public static List<OutputColumn> ofClasses(
      Labels labels, String raw, String probability, String prediction, String place) {
    return of(
        new Head(Task.CLASSIFY, Targets.of(labels), List.of(), 0),
        new Names(raw, probability, prediction, place));
  }

  /** A regression's value. */
  public static List<OutputColumn> ofNumber(String prediction) {
    return of(Head.of(Labels.NONE), new Names("", "", prediction, ""));
  }

  /**
   * The columns of any network. An autoencoder's is {@code error}, unless its prediction has been
   * renamed.
   */
  public static List<OutputColumn> of(Head head, Names names) {
    if (head.targets().isSeveral()) {
      return IntStream.range(0, head.targets().names().size())
          .boxed()
          .flatMap(label -> ofOneOfSeveral(head, label, names).stream())
          .toList();
    }
    if (head.classifies()) {
      return List.of(
          of(names.raw, SQLDataTypes.VectorType(), true, scores -> Vectors.dense(scores)),
          of(
              names.probability,
              SQLDataTypes.VectorType(),
              true,
              scores -> Vectors.dense(Softmax.of(scores))),
          prediction(head, 0, names.prediction),
          of(
              names.place,
              DataTypes.DoubleType,
              false,
              scores -> (double) head.decision(scores, 0)));
    }
    boolean error = head.task() == Task.RECONSTRUCT && names.prediction.equals("prediction");
    return Stream.concat(
            Stream.of(prediction(head, 0, error ? "error" : names.prediction)),
            head.quantiles().stream()
                .map(level -> number(Head.nameOf(level), head.placeOfQuantile(level))))
        .toList();
  }

  /**
   * A label's probability is that of its second class of two, and of more that of the predicted
   * one.
   */
  private static List<OutputColumn> ofOneOfSeveral(Head head, int label, Names names) {
    UnaryOperator<String> own =
        name -> name.isEmpty() ? name : name + "_" + head.targets().names().get(label);
    OutputColumn prediction = prediction(head, label, own.apply(names.prediction));
    return !head.classifies()
        ? List.of(prediction)
        : List.of(
            prediction,
            of(
                own.apply(names.probability),
                DataTypes.DoubleType,
                false,
                outputs -> {
                  double[] shares = head.probabilities(outputs, label);
                  return shares[shares.length == 2 ? 1 : Softmax.argmax(shares)];
                }));
  }

  private static OutputColumn prediction(Head head, int label, String name) {
    return of(
        name,
        PredictionType.of(head.targets().labels().get(label).type()),
        false,
        outputs -> head.prediction(outputs, label));
  }

  private static OutputColumn number(String name, int place) {
    return of(name, DataTypes.DoubleType, false, outputs -> outputs[place]);
  }

  /** A column for each output, such as the parts of an explanation. */
  public static List<OutputColumn> ofNumbers(List<String> names) {
    return IntStream.range(0, names.size()).mapToObj(i -> number(names.get(i), i)).toList();
  }

  /** The same column, for outputs in which its own follow so many others. */
  public OutputColumn after(int others) {
    Value own = value;
    return new OutputColumn(field, all -> own.of(Arrays.copyOfRange(all, others, all.length)));
  }

  /** The columns of a network whose embedding follows so many outputs, and last that embedding. */
  public static List<OutputColumn> withEmbedding(
      List<OutputColumn> columns, int outputs, String embedding) {
    List<OutputColumn> all = new ArrayList<>();
    for (OutputColumn column : columns) {
      all.add(
          new OutputColumn(column.field, both -> column.value.of(Arrays.copyOf(both, outputs))));
    }
    all.add(
        of(
            embedding,
            SQLDataTypes.VectorType(),
            true,
            both -> Vectors.dense(Arrays.copyOfRange(both, outputs, both.length))));
    return all;
  }

  /** The columns of a clustering, whose outputs are the nearest centre's number and distance. */
  public static List<OutputColumn> ofClusters(String cluster, String distance) {
    return List.of(
        of(cluster, DataTypes.IntegerType, false, outputs -> (int) outputs[0]),
        of(distance, DataTypes.DoubleType, false, outputs -> outputs[1]));
  }

  /** The columns that have names. */
  public static List<OutputColumn> wanted(List<OutputColumn> columns) {
    return columns.stream().filter(column -> !column.field.name().isEmpty()).toList();
  }

  /** The schema with the columns that have names, none of which it may have yet. */
  public static StructType appended(StructType schema, List<OutputColumn> columns) {
    StructType longer = schema;
    for (OutputColumn column : columns) {
      longer = appended(longer, column.field);
    }
    return longer;
  }

  /** The same for one field. */
  public static StructType appended(StructType schema, StructField field) {
    if (schema.getFieldIndex(field.name()).isDefined()) {
      throw UserException.of(
          "Column %s already exists. Drop it, or give the output another name.", field.name());
    }
    return field.name().isEmpty() ? schema : schema.add(field);
  }

  /** A column of any value. */
  public static OutputColumn of(String name, DataType type, boolean nullable, Value value) {
    return new OutputColumn(DataTypes.createStructField(name, type, nullable), value);
  }
}
