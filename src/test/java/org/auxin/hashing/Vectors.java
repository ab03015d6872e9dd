package org.auxin.hashing;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Settings;
import org.auxin.hashing.train.HashConfig;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.math.SyntheticVectors;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.auxin.search.Metric;
import org.auxin.search.VectorBatch;

/** Test vectors in each of the forms that hashing takes. */
public record Vectors(float[][] rows) {
  public static Vectors generated(int from, int count, int width) {
    SyntheticVectors generator = new SyntheticVectors(7, width);
    return new Vectors(
        IntStream.range(from, from + count).mapToObj(generator::row).toArray(float[][]::new));
  }

  public static HashConfig plan(
      int bits, String codes, String encoder, String init, int rounds, String... options) {
    return new HashConfig(
        bits, codes, Metric.L2, encoder, init, rounds, 1, Settings.parse(options), null);
  }

  public TrainingLoop.Trained<BinaryAutoencoder> train(HashConfig plan, int partitions) {
    MemoryRunner<Shard> runner = runner(partitions);
    TrainingLoop.Trained<CodeModel> trained = TrainingLoop.run(plan.trainer(runner), runner);
    return new TrainingLoop.Trained<>((BinaryAutoencoder) trained.model(), trained.history());
  }

  public MemoryRunner<Shard> runner(int partitions) {
    List<RowBlock.Builder> blocks = new ArrayList<>();
    for (int i = 0; i < partitions; i++) {
      blocks.add(new RowBlock.Builder(rows[0].length));
    }
    for (int id = 0; id < rows.length; id++) {
      blocks.get(RowBlock.dealt(id, partitions)).add(id, Row.of(rows[id]), 0);
    }
    return new MemoryRunner<>(blocks.stream().map(block -> new Shard(block.build())).toList());
  }

  public Rows stored() {
    Rows.Builder stored = new Rows.Builder(rows[0].length);
    Arrays.stream(rows).map(Row::of).forEach(stored::add);
    return stored.build();
  }

  /** The columns id and features, the second of ML Vectors. */
  public Dataset<org.apache.spark.sql.Row> frame(SparkSession spark) {
    List<org.apache.spark.sql.Row> table = new ArrayList<>();
    for (float[] row : rows) {
      double[] values = IntStream.range(0, row.length).mapToDouble(i -> row[i]).toArray();
      table.add(
          RowFactory.create((long) table.size(), org.apache.spark.ml.linalg.Vectors.dense(values)));
    }
    return spark.createDataFrame(
        table,
        new StructType().add("id", DataTypes.LongType).add("features", SQLDataTypes.VectorType()));
  }

  public Path writeFvecs(Path file) throws IOException {
    ByteBuffer out =
        ByteBuffer.allocate(rows.length * 4 * (rows[0].length + 1)).order(ByteOrder.LITTLE_ENDIAN);
    for (float[] row : rows) {
      out.putInt(row.length);
      for (float value : row) {
        out.putFloat(value);
      }
    }
    return Files.write(file, out.array());
  }

  public static double squaredDistance(float[] a, float[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += ((double) a[i] - b[i]) * ((double) a[i] - b[i]);
    }
    return sum;
  }

  /** The mean squared distance from each row to its decoded code. */
  public double reconstructionError(CodeModel model) {
    Codes codes = model.encoder(VectorBatch.ROWS).encode(stored());
    return IntStream.range(0, rows.length)
        .mapToDouble(i -> squaredDistance(rows[i], model.decode(codes.toBytes(i))))
        .average()
        .orElseThrow();
  }
}
