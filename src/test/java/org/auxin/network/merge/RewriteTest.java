package org.auxin.network.merge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.auxin.config.Settings;
import org.auxin.layer.Shape;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.network.FeatureBins;
import org.auxin.network.Network;
import org.auxin.network.PiecewiseEncoding;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.auxin.table.encode.CategoryEncoding;
import org.auxin.table.encode.ColumnEncoding;
import org.auxin.table.encode.FeatureMatch;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.MissingValuePolicy;
import org.auxin.table.encode.NumberEncoding;
import org.auxin.table.encode.SpecJoin;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TimeEncoding;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.junit.jupiter.api.Test;

/** Two sites whose tables differ in categories, gaps, fills, bins and the origin of their dates. */
class RewriteTest {
  private static final TrainingConfig CONFIG = ToyProblems.config("layers=5 task=regress");

  /** A site's table and an untrained network, whose weights and scaling are random. */
  private record Site(InputSpec spec, List<String[]> cells, TrainedNetwork model) {
    static Site of(int number, boolean encodes, SplittableRandom random) {
      List<String> plans = number == 0 ? List.of("a", "b", "Gold") : List.of("b", "c", "d", "gold");
      int year = 2020 + 2 * number;
      double seconds = (double) LocalDate.of(year, 6, 1).toEpochDay() * 86_400;
      ColumnEncoding[] columns = {
        new NumberEncoding("calls", 3 + 4 * number, true, List.of()),
        new CategoryEncoding("plan", plans, number == 1, true),
        TimeEncoding.of(
            "day",
            new double[] {seconds - 4e5, seconds, seconds + 4e5},
            true,
            false,
            null,
            true,
            List.of()),
        new NumberEncoding("price", 0, false, List.of())
      };
      InputSpec spec =
          InputSpec.of(
              new TableLayout(
                  columns, new String[0], true, null, MissingValuePolicy.FILL, Map.of()));
      List<String[]> cells = new ArrayList<>();
      for (int row = 0; row < 200; row++) {
        cells.add(
            new String[] {
              row % 7 == 0 ? "" : String.valueOf(random.nextInt(10) + 3 * number),
              number == 1 && row % 9 == 0 ? "" : plans.get(random.nextInt(plans.size())),
              row % 11 == 0
                  ? ""
                  : LocalDate.of(year, 5, 27).plusDays(random.nextInt(10)).toString(),
              String.valueOf(random.nextGaussian() * (1 + number))
            });
      }
      PiecewiseEncoding bins =
          encodes
              ? FeatureBins.find(
                      new MemoryRunner<>(List.of(new Shard(rows(spec, cells)))),
                      spec.width(),
                      1,
                      Settings.parse("network.bins=" + (4 + number)))
                  .encoding()
              : null;
      int inputs = bins == null ? spec.width() : bins.width();
      Scaling scaling =
          new Scaling(
              bins,
              DoubleVectors.rounded(random.doubles(inputs).toArray()),
              DoubleVectors.rounded(random.doubles(inputs, 0.1, 0.5).toArray()),
              number,
              2 + number);
      Network network = Network.of(CONFIG, Shape.flat(inputs), 1);
      return new Site(
          spec,
          cells,
          new TrainedNetwork(network, scaling, network.initialWeights(random.nextLong())));
    }
  }

  private static RowBlock rows(InputSpec spec, List<String[]> cells) {
    RowBlock.Builder rows = new RowBlock.Builder(spec.width());
    for (int row = 0; row < cells.size(); row++) {
      rows.add(
          row,
          Objects.requireNonNull(
              spec.table()
                  .orElseThrow()
                  .featurizer()
                  .apply(new Cells("", "", 0, DecimalMark.POINT, cells.get(row)))),
          0);
    }
    return rows.build();
  }

  private static List<Rewrite> rewrites(List<Site> sites, InputSpec joined) {
    Scaling scaling =
        CommonScaling.of(
            sites.stream()
                .map(
                    site ->
                        new CommonScaling.Part(
                            site.model.scaling(), FeatureMatch.between(site.spec, joined), 0.5))
                .toList(),
            joined.width(),
            joined.width(),
            false);
    Network network = Network.of(CONFIG, Shape.flat(scaling.inputs()), 1);
    return sites.stream()
        .map(
            site ->
                new Rewrite(
                    network,
                    scaling,
                    FeatureMatch.between(site.spec, joined),
                    FeatureMatch.between(joined, site.spec),
                    new int[0]))
        .toList();
  }

  private static double[] outputs(TrainedNetwork model, RowBlock rows) {
    DoubleStream.Builder all = DoubleStream.builder();
    model.predict(
        rows,
        (batch, outputs) ->
            Arrays.stream(outputs.toDoubles())
                .map(output -> model.scaling().targets().label(output, 0))
                .forEach(all));
    return all.build().toArray();
  }

  private static KeptGrams grams(TrainedNetwork model, RowBlock rows) {
    return KeptGrams.measure(new MemoryRunner<>(List.of(new Shard(rows))), model, 0);
  }

  @Test
  void aRewrittenNetworkComputesTheSameOnTheRowsOfBothSites() {
    for (int seed = 0; seed < 10; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      List<Site> sites =
          List.of(Site.of(0, seed % 2 == 0, random), Site.of(1, seed % 2 == 0, random));
      InputSpec joined = SpecJoin.of(sites.stream().map(Site::spec).toList());
      assertThat(joined.table().orElseThrow().encoding().get(1))
          .containsExactly("plan", "category", "true", "Gold", "a", "b", "c", "d");
      for (int i = 0; i < 2; i++) {
        Site site = sites.get(i);
        TrainedNetwork rewritten = rewrites(sites, joined).get(i).of(site.model, 0);
        for (Site other : sites) {
          assertThat(outputs(rewritten, rows(joined, other.cells)))
              .containsExactly(outputs(site.model, rows(site.spec, other.cells)), within(0.02));
        }
      }
    }
  }

  @Test
  void withoutBinsARewrittenGramMatrixIsThatOfTheRowsInTheJoinedFeatures() {
    SplittableRandom random = new SplittableRandom(1);
    List<Site> sites = List.of(Site.of(0, false, random), Site.of(1, false, random));
    InputSpec joined = SpecJoin.of(sites.stream().map(Site::spec).toList());
    for (int i = 0; i < 2; i++) {
      Site site = sites.get(i);
      Rewrite rewrite = rewrites(sites, joined).get(i);
      float[] mapped =
          rewrite
              .of(site.model, grams(site.model, rows(site.spec, site.cells)))
              .members()
              .get(0)
              .get(0);
      float[] measured =
          grams(rewrite.of(site.model, 0), rows(joined, site.cells)).members().get(0).get(0);
      assertThat(mapped).hasSameSizeAs(measured);
      for (int at = 0; at < mapped.length; at++) {
        assertThat(mapped[at])
            .isCloseTo(measured[at], within(0.02f + 1e-3f * Math.abs(measured[at])));
      }
    }
  }

  /** The finer bins cannot be recovered, but the second moments of the network's own sums can. */
  @Test
  void withBinsARewrittenGramMatrixGivesTheFirstLayerItsOldMoments() {
    SplittableRandom random = new SplittableRandom(2);
    List<Site> sites = List.of(Site.of(0, true, random), Site.of(1, true, random));
    InputSpec joined = SpecJoin.of(sites.stream().map(Site::spec).toList());
    for (int i = 0; i < 2; i++) {
      TrainedNetwork model = sites.get(i).model;
      Rewrite rewrite = rewrites(sites, joined).get(i);
      KeptGrams own = grams(model, rows(sites.get(i).spec, sites.get(i).cells));
      assertThat(moments(rewrite.of(model, 0), rewrite.of(model, own)))
          .containsExactly(moments(model, own), within(1e-4f));
    }
  }

  private static float[] moments(TrainedNetwork model, KeptGrams grams) {
    PermutationGroups.Affine first =
        new PermutationGroups(model.network().blocks()).affines().get(0);
    Matrix weights = first.in(model.weights());
    Matrix half = new Matrix(weights.rows, weights.columns);
    new Gram(first, grams.members().get(0).get(0)).multiply(1, weights, half);
    Matrix moments = new Matrix(weights.columns, weights.columns);
    Blas.transposedTimes(1, weights, half, 0, moments);
    return moments.data;
  }

  @Test
  void theBinsOfManySitesAreBoundedAndSpanTheirRanges() {
    SplittableRandom random = new SplittableRandom(3);
    List<CommonScaling.Part> parts = new ArrayList<>();
    for (int site = 0; site < 20; site++) {
      parts.add(
          new CommonScaling.Part(
              binned(
                  DoubleStream.concat(
                      random.doubles(38, site, site + 1), DoubleStream.of(site, site + 1))),
              FeatureMatch.SAME,
              0.05));
    }
    float[] edges = Objects.requireNonNull(CommonScaling.of(parts, 1, 1, true).encoding()).edges();
    assertThat(edges).hasSize(97).startsWith(0).endsWith(20);
    for (int i = 1; i < edges.length; i++) {
      assertThat(edges[i] - edges[i - 1]).isLessThan(0.6f);
    }
  }

  @Test
  void newRowsAddBinsOnlyOutsideTheOldRange() {
    Scaling extended =
        CommonScaling.extended(
            binned(DoubleStream.of(0, 1, 4)),
            FeatureMatch.SAME,
            binned(DoubleStream.of(2, 3, 5, 6)));
    assertThat(Objects.requireNonNull(extended.encoding()).edges()).containsExactly(0, 1, 4, 5, 6);
  }

  private static Scaling binned(DoubleStream edges) {
    PiecewiseEncoding encoding = PiecewiseEncoding.of(List.of(PiecewiseEncoding.distinct(edges)));
    float[] halves = new float[encoding.width()];
    Arrays.fill(halves, 0.5f);
    return new Scaling(encoding, halves, halves, 0, 1);
  }
}
