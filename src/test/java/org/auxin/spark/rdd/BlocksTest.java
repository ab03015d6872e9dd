package org.auxin.spark.rdd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.StageInfo;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.TestSpark;
import org.auxin.ml.HashEstimator;
import org.auxin.ml.KnnJoin;
import org.junit.jupiter.api.Test;
import scala.collection.JavaConverters;

class BlocksTest {
  private static final String DESCRIPTION = "spark.job.description";

  /** Kryo can carry neither the record nor its list. */
  private record Word(List<String> letters) implements Serializable {
    Word plus(Word more) {
      return new Word(Stream.concat(letters.stream(), more.letters.stream()).toList());
    }
  }

  @Test
  void recordsAreSharedShuffledCachedAndMergedInOrderUnderKryo() {
    SparkContext context =
        TestSpark.session(
                "local[2]",
                Map.of("spark.serializer", "org.apache.spark.serializer.KryoSerializer"))
            .sparkContext();
    try (Scratch scratch = new Scratch(StorageLevel.MEMORY_ONLY_SER())) {
      Shared<Word> alphabet =
          Shared.of(context, new Word(List.of("a", "b", "c", "d", "e")), scratch);
      Blocks<Word> reversed =
          Blocks.numbers(context, 5)
              .send(
                  i ->
                      List.of(Map.entry(6 - i, new Word(List.of(alphabet.get().letters.get(i)))))
                          .iterator(),
                  7,
                  scratch)
              .cache("letters", scratch);
      assertThat(reversed.reduce(Word::plus, 2, 1).orElseThrow().letters)
          .containsExactly("e", "d", "c", "b", "a");
      assertThat(reversed.take(1)).containsExactly(new Word(List.of("e")));
      assertThat(reversed.count()).isEqualTo(5);
      assertThat(Blocks.of(context, List.<Word>of(), 3).reduce(Word::plus)).isEmpty();
    }
    assertThat(context.getPersistentRDDs().size()).isZero();
  }

  @Test
  void jobsAndCachesHaveNamesAndTheCallersOwnAreKept() throws TimeoutException {
    SparkSession spark = TestSpark.local();
    SparkContext context = spark.sparkContext();
    Dataset<Row> rows =
        spark.range(600).selectExpr("id", "array(sin(id), cos(3 * id), id % 7 / 7) as features");
    Set<String> names = ConcurrentHashMap.newKeySet();
    Set<String> owners = ConcurrentHashMap.newKeySet();
    SparkListener listener =
        new SparkListener() {
          @Override
          public void onJobStart(SparkListenerJobStart job) {
            Properties properties = job.properties();
            names.add(properties.getProperty(DESCRIPTION));
            owners.add(
                properties.getProperty("spark.jobGroup.id")
                    + " "
                    + properties.getProperty("spark.job.tags", "").contains("my-tag"));
            for (StageInfo stage : JavaConverters.seqAsJavaList(job.stageInfos())) {
              JavaConverters.seqAsJavaList(stage.rddInfos()).forEach(rdd -> names.add(rdd.name()));
            }
          }
        };
    context.listenerBus().waitUntilEmpty();
    context.addSparkListener(listener);
    context.setJobGroup("my-group", "my work", false);
    context.addJobTag("my-tag");
    try {
      new HashEstimator().setBits(8).setRounds(2).fit(rows);
      new KnnJoin().setK(2).selfJoin(rows).close();
      assertThatThrownBy(() -> new KnnJoin().selfJoin(rows.union(rows)))
          .hasMessageContaining("shares its id");
      context.listenerBus().waitUntilEmpty();
      assertThat(names)
          .contains(
              "auxin: training rows",
              "auxin: round 1",
              "auxin: the base",
              "auxin: compare tiles",
              "auxin: assign (vector search)");
      assertThat(owners).containsExactly("my-group true");
      assertThat(context.getLocalProperty(DESCRIPTION)).isEqualTo("my work");
      assertThat(context.getLocalProperty("spark.jobGroup.id")).isEqualTo("my-group");
      assertThat(context.getLocalProperty("spark.job.tags")).isEqualTo("my-tag");
    } finally {
      context.removeSparkListener(listener);
      context.clearJobGroup();
      context.clearJobTags();
    }
  }
}
