package example;

import java.io.IOException;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.NetworkClassifier;

/** Fits a Pipeline that classifies and hashes points, saves it in a folder, and uses it again. */
public final class Rings {
  private Rings() {}

  public static void main(String[] arguments) throws IOException {
    SparkSession spark = SparkSession.builder().getOrCreate();
    Dataset<Row> points =
        spark
            .range(2000)
            .selectExpr("id", "randn(1) as x", "randn(2) as y")
            .selectExpr("*", "if(x * x + y * y < 1.4, 'inner', 'outer') as label");

    PipelineStage[] stages = {
      new VectorAssembler().setInputCols(new String[] {"x", "y"}).setOutputCol("features"),
      new NetworkClassifier().setLayers("32").setEpochs(100).setRounds(2),
      new HashEstimator().setBits(16).setInit("pca").setRounds(2)
    };
    new Pipeline().setStages(stages).fit(points.where("id % 5 > 0")).save(arguments[0]);

    Dataset<Row> results = PipelineModel.load(arguments[0]).transform(points.where("id % 5 = 0"));
    results.select("label", "prediction", "code").show(3);
    System.out.println(
        "accuracy " + results.selectExpr("avg(int(label = prediction))").head().get(0));
    spark.stop();
  }
}
