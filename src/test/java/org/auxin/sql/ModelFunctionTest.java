package org.auxin.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.HashModel;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ModelFunctionTest {
  @TempDir Path folder;

  private final SparkSession spark = SqlSessions.withExtension();

  private final Dataset<Row> rows =
      spark.sql(
          "SELECT id % 9 AS calls, if(id % 5 = 0, null, elt(int(id % 3) + 1, 'a', 'b', 'c')) AS plan, timestamp_seconds(id * 99999) AS seen,"
              + " transform(sequence(1, 10), i -> sin(i * id)) AS vector, if(id % 9 > 4, 'yes', 'no') AS label FROM range(90)");

  @Test
  void aTablesModelGivesWhatItsTransformDoesForAStarAStructOrColumns() throws IOException {
    NetworkClassificationModel model =
        new NetworkClassifier().setLayers("4").setRounds(1).fit(rows);
    String path = "'" + save(model) + "'";
    model.transform(rows).createOrReplaceTempView("scored");

    List<Row> results =
        spark
            .sql(
                "SELECT prediction, probability, auxin_probability(%1$s, *), auxin_predict(%1$s, struct(*)), auxin_predict(%1$s, seen, vector, plan, calls) FROM scored"
                    .formatted(path))
            .collectAsList();

    assertThat(results)
        .hasSize(90)
        .allSatisfy(
            row -> {
              assertThat(row.<String, Double>getJavaMap(2).get("yes"))
                  .isCloseTo(row.<Vector>getAs(1).apply(1), within(1e-5));
              assertThat(List.of(row.get(3), row.get(4))).containsOnly(row.get(0));
            });
    assertThatThrownBy(() -> rows.selectExpr("auxin_predict(" + path + ", calls, seen, vector)"))
        .hasMessageContaining("plan");

    assertThatThrownBy(() -> rows.selectExpr("auxin_predict(plan, vector)"))
        .hasMessageContaining("folder in quotes");
  }

  @Test
  void aModelIsSharedUntilItIsReplaced() throws IOException {
    HashEstimator estimator = new HashEstimator().setFeaturesCol("vector").setRounds(1);
    List<SharedModel> seen = new ArrayList<>();
    for (int bits = 8; bits <= 9; bits++) {
      HashModel model = estimator.setBits(bits).fit(rows);
      String path = save(model);
      assertThatThrownBy(() -> rows.selectExpr("auxin_predict('" + path + "', vector)"))
          .hasMessageContaining("needs a network model");
      assertThat(model.transform(rows).where("code = auxin_encode('" + path + "', vector)").count())
          .isEqualTo(90);
      assertThat(
              spark
                  .sql("SELECT auxin_encode('" + path + "', cast(null AS array<float>))")
                  .first()
                  .isNullAt(0))
          .isTrue();
      assertThat(SharedModel.of(spark, path)).isSameAs(SharedModel.of(spark, path));
      seen.add(SharedModel.of(spark, path).model());
    }
    assertThat(seen).doesNotHaveDuplicates();
  }

  private String save(AuxinModel<?> model) throws IOException {
    model.write().overwrite().save(folder.resolve("model").toString());
    return folder.resolve("model").toString();
  }

  @Test
  void aWholeNumberFindsItsProbabilityInEitherSpelling() throws IOException {
    for (String type : List.of("int", "double", "string")) {
      Dataset<Row> numbered =
          rows.selectExpr("calls", "cast(int(calls > 4) AS " + type + ") label");
      String path = save(new NetworkClassifier().setLayers("4").setRounds(1).fit(numbered));
      String call = "auxin_probability('" + path + "', calls)";
      numbered.selectExpr("*", call + " AS p").createOrReplaceTempView("scored");
      Row row =
          spark
              .sql(
                  "WITH renamed AS (SELECT calls, p AS q FROM scored WHERE calls = 8) SELECT q, q['1'], q['1.0'], element_at(q, '1.0'), q[string(double(calls > 4))], %1$s['1'], %1$s['1.0'] FROM renamed"
                      .formatted(call))
              .first();
      Map<String, Double> shares = row.getJavaMap(0);
      String one = type.equals("double") ? "1.0" : "1";
      assertThat(shares).containsOnlyKeys(one.replace('1', '0'), one);
      assertThat(IntStream.range(1, row.size()).mapToObj(row::get)).containsOnly(shares.get(one));
    }
  }

  @Test
  void equalCallsAreOneExpression() throws IOException {
    String path = save(new NetworkClassifier().setLayers("4").setRounds(1).fit(rows));
    String call = "auxin_predict('" + path + "', seen, vector, plan, calls)";
    rows.createOrReplaceTempView("customers");
    assertThat(
            spark
                .sql("SELECT %1$s, count(*) FROM customers GROUP BY %1$s".formatted(call))
                .collectAsList()
                .stream()
                .mapToLong(group -> group.getLong(1))
                .sum())
        .isEqualTo(90);

    spark.sql("CREATE TEMP VIEW predicted AS SELECT " + call + " AS p FROM customers");
    spark.sql("CACHE LAZY TABLE predicted");
    try {
      assertThat(spark.sql("SELECT p FROM predicted").queryExecution().withCachedData().toString())
          .contains("InMemoryRelation");
    } finally {
      spark.sql("UNCACHE TABLE predicted");
    }
    assertThatThrownBy(
            () -> rows.withColumn("seen", functions.lit("01/02/1970")).selectExpr(call).first())
        .hasStackTraceContaining("Write it as year-month-day.");
  }
}
