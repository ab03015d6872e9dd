package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.search.SearchSizes;

/** Vectors as DataFrames, and search results as maps. */
public final class Frames {
  private Frames() {}

  /** Columns {@code id}, from 0, and {@code features}. */
  public static Dataset<Row> of(SparkSession spark, float[][] rows, int partitions) {
    Shared<float[][]> shared = Shared.of(spark.sparkContext(), rows);
    return spark.createDataFrame(
        spark
            .range(0, rows.length, 1, partitions)
            .javaRDD()
            .map(id -> RowFactory.create(id, shared.get()[id.intValue()])),
        new StructType()
            .add("id", DataTypes.LongType)
            .add("features", DataTypes.createArrayType(DataTypes.FloatType, false)));
  }

  static Dataset<Row> of(float[][] rows) {
    return of(TestSpark.local(), rows, 2);
  }

  /** The same rows as sparse Vectors, whose columns are spread over a width. */
  public static Dataset<Row> sparse(SparkSession spark, float[][] rows, int width) {
    int step = width / rows[0].length;
    List<Row> all = new ArrayList<>();
    for (float[] row : rows) {
      int[] columns = IntStream.range(0, row.length).filter(column -> row[column] != 0).toArray();
      all.add(
          RowFactory.create(
              (long) all.size(),
              new SparseVector(
                  width,
                  Arrays.stream(columns).map(column -> column * step).toArray(),
                  Arrays.stream(columns).mapToDouble(column -> row[column]).toArray())));
    }
    return spark.createDataFrame(
        JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(all, 2),
        new StructType().add("id", DataTypes.LongType).add("features", SQLDataTypes.VectorType()));
  }

  /** The search, with the plans of ten times the rows. */
  static <S extends VectorSearch<S>> S scaledDown(S search) {
    return scaledDown(search, SearchSizes.DEFAULT.shardBytes());
  }

  /** The same, with shards of a given size. */
  public static <S extends VectorSearch<S>> S scaledDown(S search, long shardBytes) {
    return sized(search, new SearchSizes(250, 2e6, 32, 16, 3000, shardBytes, 1));
  }

  public static <S extends VectorSearch<S>> S sized(S search, SearchSizes sizes) {
    search.sizes = sizes;
    return search;
  }

  /** The result of some work while Spark takes the cluster to have so many cores. */
  public static <T> T onCores(int cores, Supplier<T> work) {
    return withSetting("spark.default.parallelism", String.valueOf(cores), work);
  }

  /** The result of some work under a setting that the local context reads anew each time. */
  static <T> T withSetting(String key, String value, Supplier<T> work) {
    SparkConf settings = TestSpark.context().sc().conf();
    String before = settings.get(key, null);
    settings.set(key, value);
    try {
      return work.get();
    } finally {
      if (before == null) {
        settings.remove(key);
      } else {
        settings.set(key, before);
      }
    }
  }

  /** Each query's neighbours in order of rank. It closes the result. */
  public static Map<Long, List<BruteForce.Hit>> lists(SearchResult result) {
    try (result) {
      List<Row> rows = new ArrayList<>(result.rows().collectAsList());
      rows.sort(Comparator.comparingInt(row -> row.getInt(1)));
      Map<Long, List<BruteForce.Hit>> lists = new TreeMap<>();
      for (Row row : rows) {
        List<BruteForce.Hit> list =
            lists.computeIfAbsent(row.getLong(0), query -> new ArrayList<>());
        list.add(new BruteForce.Hit(row.getLong(2), row.getDouble(3)));
        assertThat(row.getInt(1)).isEqualTo(list.size());
      }
      return lists;
    }
  }

  /** The recall of the first few hundred queries, which are the base's own rows if they are it. */
  static double recall(
      Map<Long, List<BruteForce.Hit>> found,
      Metric metric,
      float[][] queries,
      float[][] base,
      int k) {
    int count = Math.min(queries.length, 600);
    return IntStream.range(0, count)
            .parallel()
            .mapToDouble(
                query -> {
                  List<Long> ids = ids(found.get((long) query));
                  assertThat(ids).hasSize(k).doesNotHaveDuplicates();
                  return ids(
                          BruteForce.nearest(
                              metric, queries[query], base, k, queries == base ? query : -1))
                      .stream()
                      .filter(ids::contains)
                      .count();
                })
            .sum()
        / count
        / k;
  }

  static List<Long> ids(List<BruteForce.Hit> hits) {
    return hits.stream().map(BruteForce.Hit::id).toList();
  }
}
