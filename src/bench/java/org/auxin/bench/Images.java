package org.auxin.bench;

import java.util.stream.IntStream;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;

/** MNIST or Fashion-MNIST. */
record Images(Dataset<Row> train, Dataset<Row> test) {
  static Images of(String set) {
    return new Images(read(set + "/train"), read(set + "/t10k"));
  }

  double accuracy(Transformer model) {
    return model
        .transform(test)
        .selectExpr("avg(int(double(label) = double(prediction)))")
        .first()
        .getDouble(0);
  }

  private static Dataset<Row> read(String part) {
    return Inputs.read(
        TestSpark.local(),
        SharedData.path(part + "-images-idx3-ubyte.gz").toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
  }

  /** Bytes as an ML Vector, divided by a number. */
  static Column asVector(Column bytes, double divisor) {
    UDF1<byte[], Vector> scaled =
        values ->
            Vectors.dense(
                IntStream.range(0, values.length)
                    .mapToDouble(i -> (values[i] & 0xFF) / divisor)
                    .toArray());
    return functions.udf(scaled, SQLDataTypes.VectorType()).apply(bytes);
  }
}
