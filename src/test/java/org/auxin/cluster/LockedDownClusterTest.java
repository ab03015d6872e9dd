package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.Closeable;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.io.IOUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.assertj.core.api.SoftAssertions;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.model.format.Json;
import org.auxin.spark.peer.Ports;
import org.auxin.spark.rdd.AuxinRegistrator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real executors behind a firewall's few ports, and under a Kryo that requires registration. */
@Tag("cluster")
class LockedDownClusterTest {
  @TempDir Path folder;

  @Test
  void everyJobRunsUnderRequiredRegistration() throws IOException {
    SparkSession spark = TestSpark.cluster();
    assertThat(spark.conf().get("spark.kryo.registrationRequired")).isEqualTo("true");
    List<Object[]> commands = new ArrayList<>();
    for (ModelKind kind : ModelKind.values()) {
      commands.add(kind.train(kind.input(folder), folder.resolve(kind + "-model")));
      commands.add(
          kind.apply(
              folder.resolve(kind + "-model"),
              kind.inputIn(folder),
              folder.resolve(kind + "-result")));
    }
    Files.write(
        folder.resolve("shops.csv"),
        IntStream.rangeClosed(0, 600)
            .mapToObj(
                i ->
                    i == 0
                        ? "name,shop,region,day,x,label"
                        : "good item w"
                            + i % 31
                            + " v"
                            + i % 47
                            + ",s"
                            + i % 70
                            + ",r"
                            + i % 2
                            + ","
                            + i % 90
                            + ","
                            + (1 + i % 5)
                            + ","
                            + i % 3)
            .toList());
    Dataset<Row> nodes =
        spark.sql(
            "SELECT id, id % 7 x, id % 2 label, if(id < 40, 'train', 'test') split FROM range(60)");
    nodes.write().parquet(folder + "/tables/nodes.parquet");
    nodes.selectExpr("id src", "x dst").write().parquet(folder + "/tables/edges.parquet");

    for (String line :
        List.of(
            "train network --input @shops.csv --model @a --epochs 1 --hold-out-time day --weight x --class-weight balanced",
            "train network --input @shops.csv --model @b --epochs 1 --site region --keep-grams",
            "merge @b @b --output @c",
            "evaluate --model @a --input @shops.csv",
            "predict --model @a --input @shops.csv --explain --carry shop --output @why.csv",
            "evaluate --model @GRAPH-model --input @graph",
            "evaluate --model @HASH-model --input @vectors.fvecs",
            "search --model @HASH-model --base @HASH-result --queries @vectors.fvecs --output @d",
            "knn --base @shops.csv --text name --same region --output @e.csv",
            "dedup --input @items.csv --within 0.1 --output @f",
            "cluster --input @vectors.fvecs --k 4 --output @g",
            "index --input @items.csv --output @INDEX-model --upsert",
            "index --output @INDEX-model --compact",
            "doctor",
            "compare --input @table.csv --epochs 1 --methods adam --output @h",
            "train graph --input @tables --model @i --rounds 1")) {
      commands.add(line.replace("@", folder + "/").split(" "));
    }
    SoftAssertions all = new SoftAssertions();
    for (Object[] command : commands) {
      CommandRun run = CommandRun.on(spark, command);
      all.assertThat(run.status())
          .as(
              command[0]
                  + ": "
                  + run.err()
                      .lines()
                      .filter(line -> line.contains("regist") || line.startsWith("auxin"))
                      .limit(1)
                      .toList())
          .isZero();
    }
    all.assertAll();
  }

  @Test
  void withoutTheRegistratorTheErrorNamesIt() {
    SparkSession spark =
        TestSpark.session(
            "local[2]",
            Map.of(
                "spark.serializer",
                "org.apache.spark.serializer.KryoSerializer",
                "spark.kryo.registrationRequired",
                "true"));
    CommandRun run =
        CommandRun.on(
            spark, ModelKind.HASH.train(ModelKind.HASH.input(folder), folder.resolve("model")));
    assertThat(run.err())
        .hasLineCount(1)
        .contains("Add " + AuxinRegistrator.class.getName() + " to spark.kryo.registrator");
  }

  @Test
  void peersKeepToTheirPortsAndGiveWayToStagesWithoutEnough() throws IOException {
    Path input = ModelKind.NETWORK.input(folder);
    List<ServerSocket> taken = new ArrayList<>();
    try {
      while (taken.size() < 3) {
        int next = taken.isEmpty() ? 0 : taken.get(taken.size() - 1).getLocalPort() + 1;
        try {
          taken.add(new ServerSocket(next, 1, InetAddress.getLoopbackAddress()));
        } catch (BindException inUse) {
          IOUtils.close(taken.toArray(Closeable[]::new));
          taken.clear();
        }
      }
      SparkSession spark =
          TestSpark.cluster(
              Map.of(
                  Ports.SETTING, taken.get(0).getLocalPort() + "-" + taken.get(2).getLocalPort()));
      // The driver gets a port, and one of the two executors.
      IOUtils.close(taken.get(0), taken.get(1));
      assertThat(runner(spark, input, "stages")).isEqualTo("stages");
      assertThat(
              CommandRun.on(
                      spark,
                      ModelKind.NETWORK.train(
                          input, folder.resolve("refused"), "--runner", "peers"))
                  .err())
          .contains("no port from", Ports.SETTING);
      taken.get(2).close();
      assertThat(runner(spark, input, "peers")).isEqualTo("peers");
      assertThat(ModelKind.weightsIn(folder.resolve("peers")))
          .isEqualTo(ModelKind.weightsIn(folder.resolve("stages")));
    } finally {
      IOUtils.close(taken.toArray(Closeable[]::new));
    }
  }

  private String runner(SparkSession spark, Path input, String model) throws IOException {
    CommandRun.on(spark, ModelKind.NETWORK.train(input, folder.resolve(model))).succeeded();
    return Json.object(Files.readString(folder.resolve(model + "/metrics.json")))
        .get("runner")
        .getAsString();
  }
}
