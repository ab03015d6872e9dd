package org.auxin.hashing.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.auxin.hashing.Vectors.plan;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.auxin.config.Settings;
import org.auxin.hashing.BinaryAutoencoder;
import org.auxin.hashing.Codes;
import org.auxin.hashing.Decoder;
import org.auxin.hashing.Encoder;
import org.auxin.hashing.Vectors;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RecordingRunner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.auxin.search.Metric;
import org.auxin.search.VectorBatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ParMacTest {
  private static final Vectors DATA = Vectors.generated(0, 3000, 24);
  private static final Vectors UNSEEN = Vectors.generated(3000, 500, 24);

  @ParameterizedTest
  @CsvSource({
    "8,  hashed,    linear, pca, 1, parmac.epochs=2",
    "16, hashed,    linear, pca, 3, parmac.two-round=true",
    "16, hashed,    linear, itq, 8, parmac.epochs=1",
    "16, hashed,    linear, pca, 7, parmac.ring=3",
    "16, hashed,    rbf,    itq, 2, rbf.centres=60",
    "37, hashed,    linear, pca, 2, parmac.epochs=2",
    "16, optimized, linear, itq, 2, optimized.beam=8"
  })
  void improvesOnItsStartAndRepeatsBitForBit(
      int bits, String codes, String encoder, String init, int partitions, String option) {
    BinaryAutoencoder start =
        DATA.train(plan(bits, codes, encoder, init, 0, option), partitions).model();
    HashConfig plan = plan(bits, codes, encoder, init, 8, option);
    TrainingLoop.Trained<BinaryAutoencoder> trained = DATA.train(plan, partitions);
    assertThat(UNSEEN.reconstructionError(trained.model()))
        .isLessThan(0.97 * UNSEEN.reconstructionError(start));
    Map<String, Double> summary = trained.history().summary();
    assertThat(summary.get("asymmetricPrecision"))
        .isGreaterThan(summary.get("startAsymmetricPrecision"));
    assertThat(bytes(DATA.train(plan, partitions).model())).isEqualTo(bytes(trained.model()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theZStepAndTheDecoderNeverRaiseThePenalisedObjective(boolean enumerate) {
    Vectors few = Vectors.generated(0, 99, 24);
    MemoryRunner<Shard> runner = few.runner(1);
    BinaryAutoencoder model =
        (BinaryAutoencoder)
            TrainingLoop.run(plan(10, "hashed", "linear", "pca", 0).trainer(runner), runner)
                .model();
    float penalty = 0.002f;
    double objective = objective(few, model, runner, penalty);
    double first = objective;
    for (int step = 0; step < 4; step++) {
      CodeStep.Result result =
          new CodeStep(model, new HashSplit(1, 99, 0, null, 0), enumerate)
              .penalised(runner, penalty);
      double afterCodes = objective(few, model, runner, penalty);
      assertThat(afterCodes).isLessThanOrEqualTo(objective + 1e-7);
      Decoder decoder = result.ofCodes().bestDecoder();
      model = model.with(model.hash(), decoder);
      objective = objective(few, model, runner, penalty);
      assertThat(objective).isLessThanOrEqualTo(afterCodes + 1e-7);
      assertThat(result.ofCodes().error(decoder, 1) + 4 * penalty * result.perRow("disagreeing"))
          .isCloseTo(objective, within(1e-5));
    }
    assertThat(objective).isLessThan(0.95 * first);
  }

  /** E_Q of equation 3, for each row, in plain doubles. */
  private static double objective(
      Vectors data, BinaryAutoencoder model, MemoryRunner<Shard> runner, float penalty) {
    Codes codes = new Codes(runner.state(0).longs(CodeStep.CODES), model.bits());
    Codes hashes = new Encoder(model, VectorBatch.ROWS).encode(data.stored());
    double sum = 0;
    for (int row = 0; row < codes.count(); row++) {
      double error = Vectors.squaredDistance(data.rows()[row], model.decode(codes.toBytes(row)));
      sum += error / model.scaling().unscaled(1) + 4.0 * penalty * codes.distance(row, hashes, row);
    }
    return sum / codes.count();
  }

  @Test
  void theSvmsLearnCodesThatAnotherEncoderLeftInTheStates() {
    MemoryRunner<Shard> runner = DATA.runner(3);
    HashSplit split = new HashSplit(1, 3000, 0, null, 0);
    InitialModel pupil = InitialModel.of(plan(8, "hashed", "linear", "pca", 0), runner, split);
    BinaryAutoencoder teacher =
        InitialModel.of(plan(8, "hashed", "linear", "random", 0), runner, split).model();
    new CodeStep(teacher, split, false).begin(runner);
    SvmStep step =
        new SvmStep(pupil.model(), new Whitener(pupil.axes()), split, 1, 10, 1, 1, 0.001f);
    assertThat(agreement(pupil.model(), teacher)).isLessThan(0.65);
    assertThat(agreement(teacher.with(step.run(runner, 16), teacher.decoder()), teacher))
        .isGreaterThan(0.97);
  }

  private static double agreement(BinaryAutoencoder first, BinaryAutoencoder second) {
    Codes a = new Encoder(first, VectorBatch.ROWS).encode(UNSEEN.stored());
    Codes b = new Encoder(second, VectorBatch.ROWS).encode(UNSEEN.stored());
    double differing = 0;
    for (int row = 0; row < a.count(); row++) {
      differing += a.distance(row, b, row);
    }
    return 1 - differing / a.count() / a.bits;
  }

  @Test
  void noMessageGrowsWithTheRows() {
    assertThat(messageSizes(Vectors.generated(0, 6000, 24)))
        .isEqualTo(messageSizes(Vectors.generated(0, 600, 24)))
        .isNotEmpty();
  }

  private static List<Integer> messageSizes(Vectors data) {
    List<Integer> sizes = new ArrayList<>();
    RecordingRunner<Shard> runner =
        new RecordingRunner<>(
            data.runner(3), sent -> sizes.add(BundleFormat.encode(sent).length), reports -> {});
    TrainingLoop.run(
        plan(16, "hashed", "linear", "itq", 2, "itq.iterations=2").trainer(runner), runner);
    return sizes;
  }

  @Test
  void theTwoRoundVariantSendsTheSameWhateverItsEpochs() {
    assertThat(secondRoundBytes("parmac.epochs=4", "parmac.two-round=true"))
        .isEqualTo(secondRoundBytes("parmac.epochs=1"))
        .isLessThan(secondRoundBytes("parmac.epochs=4"));
  }

  private static long secondRoundBytes(String... options) {
    return DATA.train(plan(16, "hashed", "linear", "pca", 2, options), 4)
        .history()
        .rounds()
        .get(1)
        .bytesSent();
  }

  @Test
  void stopsOnceTheCodesStandStillAndEqualTheirHashes() {
    float[][] corners = new float[64][];
    Arrays.setAll(corners, i -> new float[] {i % 2 * 9, i / 2 % 2 * 4});
    History history =
        new Vectors(corners)
            .train(
                plan(8, "hashed", "linear", "random", 50, "parmac.mu=0.001", "parmac.mu-growth=2"),
                2)
            .history();
    assertThat(history.rounds()).hasSizeLessThan(50);
    assertThat(history.rounds().get(history.rounds().size() - 1).measures())
        .containsEntry("flippedBits", 0.0)
        .containsEntry("disagreeingBits", 0.0);
  }

  @Test
  void keepsTheStartAndStopsEarlyWhenRoundsDoHarm() {
    String[] reckless = {"parmac.svm-rate=500", "parmac.patience=2"};
    TrainingLoop.Trained<BinaryAutoencoder> trained =
        DATA.train(plan(32, "hashed", "linear", "itq", 20, reckless), 2);
    assertThat(trained.history().rounds()).hasSize(2);
    assertThat(bytes(trained.model()))
        .isEqualTo(bytes(DATA.train(plan(32, "hashed", "linear", "itq", 0), 2).model()));
  }

  @Test
  void aClearLossEndsTrainingUnlessTheRoundsOrThePatienceAreGiven() {
    String reckless = "parmac.svm-rate=500";
    assertThat(roundsOf(plan(32, "hashed", "linear", "itq", -1, reckless))).isEqualTo(1);
    assertThat(roundsOf(plan(32, "hashed", "linear", "itq", 3, reckless))).isEqualTo(3);
    assertThat(roundsOf(plan(32, "hashed", "linear", "itq", -1, reckless, "parmac.patience=2")))
        .isEqualTo(2);
    assertThat(roundsOf(plan(16, "hashed", "linear", "pca", -1))).isGreaterThan(6);
  }

  @Test
  void manyRowsForEachFeatureGetOneEpochUnlessTheUserAsks() {
    Vectors narrow = Vectors.generated(0, 3000, 3);
    HashConfig unset = plan(8, "hashed", "linear", "pca", 1);
    HashConfig two = plan(8, "hashed", "linear", "pca", 1, "parmac.epochs=2");
    History.Round once = narrow.train(unset, 2).history().rounds().get(0);
    History.Round twice = narrow.train(two, 2).history().rounds().get(0);
    assertThat(once.measures()).containsEntry("svmEpochs", 1.0);
    assertThat(twice.measures()).containsEntry("svmEpochs", 2.0);
    assertThat(once.bytesSent()).isLessThan(twice.bytesSent());
    assertThat(DATA.train(unset, 2).history().rounds().get(0).measures())
        .containsEntry("svmEpochs", 2.0);
  }

  private static int roundsOf(HashConfig plan) {
    return DATA.train(plan, 2).history().rounds().size();
  }

  @ParameterizedTest
  @CsvSource({"1, 1000", "1e-20, 0", "1e20, 0", "0.01, -5"})
  void shiftsUnitsAndConstantColumnsDoNotMatter(float factor, float shift) {
    float[][] moved = new float[DATA.rows().length][27];
    for (int row = 0; row < moved.length; row++) {
      Arrays.fill(moved[row], 42);
      for (int i = 0; i < 24; i++) {
        moved[row][i] = DATA.rows()[row][i] * factor + shift;
      }
    }
    HashConfig plan = plan(16, "hashed", "linear", "pca", 4);
    assertThat(new Vectors(moved).train(plan, 2).history().summary().get("asymmetricPrecision"))
        .isCloseTo(
            DATA.train(plan, 2).history().summary().get("asymmetricPrecision"), within(0.02));
  }

  @ParameterizedTest
  @CsvSource({"hashed, linear", "hashed, rbf", "optimized, linear"})
  void copesWithEmptyPartitionsAndIdenticalRows(String codes, String encoder) {
    Vectors three = Vectors.generated(0, 3, 5);
    assertThat(three.reconstructionError(three.train(plan(8, codes, encoder, "itq", 2), 7).model()))
        .isLessThan(1e-3);
    Vectors same = new Vectors(new float[][] {{1, 2}, {1, 2}, {1, 2}});
    assertThat(same.reconstructionError(same.train(plan(8, codes, encoder, "itq", 2), 2).model()))
        .isZero();
  }

  @Test
  void continuesOnOtherRowsAndPartitions() {
    BinaryAutoencoder first = DATA.train(plan(16, "hashed", "linear", "pca", 2), 2).model();
    Vectors later = Vectors.generated(4000, 4000, 24);
    BinaryAutoencoder unchanged =
        later
            .train(
                new HashConfig(
                    16, "hashed", Metric.L2, "linear", "itq", 0, 1, Settings.DEFAULTS, first),
                5)
            .model();
    BinaryAutoencoder further =
        later
            .train(
                new HashConfig(
                    16, "hashed", Metric.L2, "linear", "itq", 8, 1, Settings.DEFAULTS, first),
                5)
            .model();
    assertThat(agreement(unchanged, first)).isEqualTo(1);
    assertThat(agreement(further, first)).isBetween(0.7, 0.999);
    assertThat(UNSEEN.reconstructionError(further)).isLessThan(UNSEEN.reconstructionError(first));
  }

  @ParameterizedTest
  @ValueSource(ints = {24, 300})
  void thePcaStartDecorrelatesAndItqQuantisesBetter(int width) {
    Vectors data = Vectors.generated(0, 99, width);
    double[][] pca = margins(data, "pca");
    for (int a = 0; a < 8; a++) {
      for (int b = 0; b < a; b++) {
        assertThat(meanProduct(pca[a], pca[b]) / meanProduct(pca[a], pca[a]))
            .isCloseTo(0, within(1e-3));
      }
    }
    assertThat(meanMagnitude(margins(data, "itq"))).isGreaterThan(1.05 * meanMagnitude(pca));
  }

  private static double[][] margins(Vectors data, String init) {
    BinaryAutoencoder model = data.train(plan(8, "hashed", "linear", init, 0), 2).model();
    Matrix margins = new Matrix(99, 8);
    model
        .hash()
        .margins()
        .apply(new VectorBatch(model.scaling(), 99).read(data.stored(), 0), margins);
    double[][] byBit = new double[8][99];
    for (int i = 0; i < margins.size(); i++) {
      byBit[i % 8][i / 8] = margins.data[i] / Math.sqrt(model.hash().weights().squaredNorm(i % 8));
    }
    return byBit;
  }

  private static double meanProduct(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum / a.length;
  }

  private static double meanMagnitude(double[][] values) {
    return Arrays.stream(values)
        .flatMapToDouble(Arrays::stream)
        .map(Math::abs)
        .average()
        .orElseThrow();
  }

  private static byte[] bytes(BinaryAutoencoder model) {
    Bundle weights = model.toBundle();
    return BundleFormat.encode(weights);
  }
}
