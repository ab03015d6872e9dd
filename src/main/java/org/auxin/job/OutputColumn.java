package org.auxin.job;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.math.Softmax;
import org.auxin.model.format.Labels;
import org.auxin.spark.rows.PredictionType;

/** A column that a model adds to rows. One with an empty name is not added. */
public record OutputColumn(StructField field, Value value) implements Serializable {
  /** Makes the column's value from a row's outputs, in a task. */
  public interface Value extends Serializable {
    Object of(double[] outputs);
  }

  /** A classifier's scores, their softmax, its class, and that class's place among the labels. */
  public static List<OutputColumn> ofClasses(
      Labels labels, String raw, String probability, String prediction, String place) {
    return List.of(
        of(raw, SQLDataTypes.VectorType(), true, scores -> Vectors.dense(scores)),
        of(
            probability,
            SQLDataTypes.VectorType(),
            true,
            scores -> Vectors.dense(Softmax.of(scores))),
        of(
            prediction,
            PredictionType.of(labels.type()),
            false,
            scores -> labels.value(Softmax.argmax(scores))),
        of(place, DataTypes.DoubleType, false, scores -> (double) Softmax.argmax(scores)));
  }

  /** A regression's value. */
  public static List<OutputColumn> ofNumber(String prediction) {
    return List.of(of(prediction, DataTypes.DoubleType, false, outputs -> outputs[0]));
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

  private static OutputColumn of(String name, DataType type, boolean nullable, Value value) {
    return new OutputColumn(DataTypes.createStructField(name, type, nullable), value);
  }
}
