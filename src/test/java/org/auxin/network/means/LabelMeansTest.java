package org.auxin.network.means;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Label means against sums that are worked out row by row. */
class LabelMeansTest {
  private static final int ROWS = 400;
  private static final List<MeanGroup.Averaged> YES = List.of(new MeanGroup.Averaged(0, "yes"));
  private static final ColumnKey SHOP = new ColumnKey("shop", List.of());
  private static final ColumnKey ITEM = new ColumnKey("item", List.of());
  private static final List<MeanGroup> GROUPS =
      List.of(new MeanGroup(List.of(SHOP), YES), new MeanGroup(List.of(SHOP, ITEM), YES));

  @TempDir static Path folder;
  private static TableLayout table;
  private static RowBlock block;
  private static MeanLabels labels;
  private static List<String[]> cells;

  @BeforeAll
  static void readTheRows() throws IOException {
    Random random = new Random(1);
    cells =
        Stream.generate(
                () ->
                    new String[] {
                      "s" + random.nextInt(1 + random.nextInt(20)), "i" + random.nextInt(4)
                    })
            .limit(ROWS)
            .toList();
    Path file =
        Files.write(
            folder.resolve("rows.csv"),
            Stream.concat(
                    Stream.of("shop,item,label"),
                    cells.stream().map(row -> row[0] + "," + row[1] + ",x"))
                .toList());
    Dataset<org.apache.spark.sql.Row> read =
        Inputs.read(
            TestSpark.local(),
            file.toString(),
            ReadOptions.defaults().labels(ReadOptions.LabelUse.OPTIONAL));
    table = FeatureColumn.specOf(read.schema().apply(Columns.FEATURES)).table().orElseThrow();
    RowBlock.Builder rows = new RowBlock.Builder(table.width());
    for (int row = 0; row < ROWS; row++) {
      rows.add(
          row,
          table
              .featurizer()
              .apply(new Cells("", "", 0, DecimalMark.POINT, cells.get(row), new float[2][])),
          random.nextInt(2));
    }
    block = rows.build();
    labels = MeanLabels.of(List.of(List.of("no", "yes")), block, false, 1);
  }

  @Test
  void aTrainingRowGetsTheMeansAndCountsOfTheOtherFolds() {
    SparseMatrix features = outOfFold(block, sums(block));
    for (int row = 0; row < ROWS; row++) {
      String[] own = cells.get(row);
      int fold = labels.fold(row);
      if (cells.stream().filter(other -> other[0].equals(own[0])).count() < 3) {
        continue; // So rare a value has no feature.
      }
      int[] others = IntStream.range(0, ROWS).filter(other -> labels.fold(other) != fold).toArray();
      double prior = Arrays.stream(others).mapToDouble(block::label).average().orElseThrow();
      for (int group = 0; group < 2; group++) {
        int columns = group + 1;
        DoubleSummaryStatistics alike =
            Arrays.stream(others)
                .filter(other -> Arrays.equals(cells.get(other), 0, columns, own, 0, columns))
                .mapToDouble(block::label)
                .summaryStatistics();
        assertThat(feature(features, row, 2 * group))
            .isCloseTo((alike.getSum() + prior) / (alike.getCount() + 1) - prior, within(1e-6));
        assertThat(feature(features, row, 2 * group + 1))
            .isCloseTo(Math.log(1 + alike.getCount()), within(1e-6));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {Long.MAX_VALUE, 900})
  void noRowSeesItsOwnLabel(long numbers) {
    SparseMatrix before = outOfFold(block, sums(block).bounded(numbers));
    for (int row = 0; row < ROWS; row += 7) {
      double[] flipped = block.labels().clone();
      flipped[row] = 1 - flipped[row];
      RowBlock changed = new RowBlock(block.ids(), block.rows(), flipped);
      SparseMatrix after = outOfFold(changed, sums(changed).bounded(numbers));
      for (int i = 0; i < 4; i++) {
        assertThat(feature(after, row, i)).isEqualTo(feature(before, row, i));
      }
      assertThat(ColumnKey.values(after, table.width()))
          .as("other rows do see it")
          .isNotEqualTo(ColumnKey.values(before, table.width()));
    }
  }

  @Test
  void theSumsDoNotDependOnHowTheRowsAreDivided() {
    FoldSums total = FoldSums.empty(GROUPS);
    for (int piece : new int[] {2, 0, 1}) {
      RowBlock rows =
          block.copy(IntStream.range(0, ROWS).filter(row -> row % 3 == piece).toArray());
      FoldSums.of(GROUPS, rows, table, labels, 5).forEach(total::add);
    }
    for (int i = 0; i < 4; i++) {
      assertThat(ColumnKey.values(outOfFold(block, total), table.width() + i))
          .isEqualTo(ColumnKey.values(outOfFold(block, sums(block)), table.width() + i));
    }
  }

  @Test
  void aBoundDropsTheRarestKeys() {
    FoldSums bounded = sums(block).bounded(600);
    assertThat(sums(block).cells().stream().mapToInt(SumTable::size).sum()).isGreaterThan(300);
    assertThat(3 * bounded.cells().stream().mapToInt(SumTable::size).sum()).isBetween(300, 600);
    for (SumTable kept : bounded.means().tables()) {
      assertThat(IntStream.range(0, kept.size()).mapToObj(entry -> kept.sum(entry, 0)))
          .allMatch(rows -> rows >= bounded.least() && rows > 2);
    }
  }

  private static FoldSums sums(RowBlock rows) {
    return FoldSums.of(GROUPS, rows, table, labels, 1).get(0);
  }

  private static SparseMatrix outOfFold(RowBlock rows, FoldSums sums) {
    return ColumnKey.nonZeros(sums.outOfFold(labels).addedTo(rows, table).rows());
  }

  private static double feature(SparseMatrix rows, int row, int added) {
    return ColumnKey.values(rows, table.width() + added)[row];
  }
}
