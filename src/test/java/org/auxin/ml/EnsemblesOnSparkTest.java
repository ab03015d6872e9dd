package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.TrainedNetwork;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Members that take turns keep their own states on Spark's runners and in its checkpoints. */
class EnsemblesOnSparkTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"strategy, dimat", "rule, admm", "optimizer, lbfgs"})
  void stagesThatResumeGiveTheBitsOfPeers(String axis, String method) throws IOException {
    Dataset<Row> rows =
        TestSpark.local()
            .range(120)
            .selectExpr("array(sin(id), cos(3 * id)) as features", "sin(id) > 0 as label");
    NetworkClassifier classifier =
        new NetworkClassifier()
            .setLayers("3")
            .setRounds(2)
            .setPartitions(2)
            .setOptions("network.members=2", "network.recipe=plain");
    classifier.set(classifier.getParam(axis), method);
    StoredModel whole =
        classifier.setRunner("peers").setCheckpointDir(folder.toString()).fit(rows).stored;
    FileUtils.deleteDirectory(folder.resolve("round-000002").toFile());
    StoredModel resumed = classifier.setRunner("stages").setResume(true).fit(rows).stored;

    TrainedNetwork model = new StoredNetwork(whole).model();
    assertThat(model.member(0).weights()).isNotEqualTo(model.member(1).weights());
    assertThat(new StoredNetwork(resumed).model().weights()).isEqualTo(model.weights());
    assertThat(firstRound(resumed)).isEqualTo(firstRound(whole));
  }

  /** It includes the round's time, which no second run would repeat. */
  private static String firstRound(StoredModel model) {
    return Json.object(model.metrics()).getAsJsonArray("rounds").get(0).toString();
  }
}
