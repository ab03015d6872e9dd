package org.auxin.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.auxin.ml.IndexBuilder;
import org.auxin.spark.rdd.StageTotals;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KnnFunctionTest {
  private final SparkSession spark = SqlSessions.withExtension();

  @BeforeEach
  void makeTables() {
    spark
        .range(30)
        .selectExpr(
            "concat('i', id) as item",
            "array(float(id * id)) as v",
            "id % 2 as shop",
            "concat('thing ', id) as name")
        .createOrReplaceTempView("items");
    spark
        .sql("select * from values (1, array(8f), 0), (2, array(8f), 1) as t(id, taste, shop)")
        .createOrReplaceTempView("users");
    spark.sql("select 1 as query, 'i2' as id").createOrReplaceTempView("seen");
  }

  @Test
  void itTakesTheConditionsAndStartsNoJobUntilItIsRead() {
    String query =
        "SELECT * FROM auxin_knn('items', 'users', idCol => 'item', k => 1, SAME => 'shop', exclude => 'seen', carry => array('name')) ORDER BY query";
    assertThat(
            StageTotals.of(
                    spark.sparkContext(), () -> spark.sql(query).queryExecution().executedPlan())
                .stages())
        .isZero();
    assertThat(spark.sql(query).collectAsList())
        .containsExactly(
            RowFactory.create(1, 1, "i0", 64.0, "thing 0"),
            RowFactory.create(2, 1, "i3", 1.0, "thing 3"));
  }

  @Test
  void itSearchesAnIndexAsItIsWhenTheQueryRuns(@TempDir Path folder) {
    String index = folder.resolve("index").toString();
    IndexBuilder builder = new IndexBuilder().setIdCol("item");
    builder.build(spark.table("items"), index).close();
    spark.sql(
        "CREATE TEMP VIEW near AS SELECT n.query, i.name FROM auxin_knn('"
            + index
            + "', queries => 'users', within => 20) n JOIN items i ON i.item = n.id");
    assertThat(spark.table("near").count()).isEqualTo(4);
    builder.delete(spark.table("items").where("item = 'i3'"), index).close();
    assertThat(spark.table("near").collectAsList())
        .containsExactlyInAnyOrder(
            RowFactory.create(1, "thing 2"), RowFactory.create(2, "thing 2"));
  }

  @Test
  void mistakesNameItsArguments() {
    assertThatThrownBy(() -> spark.sql("SELECT * FROM auxin_knn('items', smae => 'shop')"))
        .hasMessageContaining("has no argument smae");
    assertThatThrownBy(() -> spark.sql("SELECT * FROM auxin_knn('nothing')"))
        .hasMessageContaining("neither a table");
    assertThatThrownBy(() -> spark.sql("SELECT * FROM auxin_knn('items', k => 0)"))
        .hasMessageContaining("k cannot be 0")
        .hasMessageNotContaining("--");
    assertThatThrownBy(
            () -> spark.sql("SELECT * FROM auxin_knn('items', text => 'title')").collectAsList())
        .hasMessageContaining("no column named title")
        .hasMessageNotContaining("--");
  }
}
