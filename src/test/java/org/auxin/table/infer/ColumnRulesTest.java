package org.auxin.table.infer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.Gson;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Row;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.KindRequest;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.encode.TableRequest;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DateOrder;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** What columns become, with no Spark: each table is surveyed in parts, as tasks would do it. */
class ColumnRulesTest {
  /** A table whose column "c" has these cells, beside a column "z" of zeros and a label. */
  private static final class Table {
    final List<Cells> rows = new ArrayList<>();
    final TableEncoder encoder;

    Table(TableRequest request, String name, int parts, List<String> cells) {
      Header header = new Header("t.csv", List.of(name, "z", "label"), true);
      ColumnChoice choice = ColumnChoice.of(request, List.of(header));
      int[] places = choice.locate(header);
      for (String cell : cells) {
        rows.add(
            new Cells(
                "t.csv",
                "line",
                rows.size() + 2,
                DecimalMark.POINT,
                ColumnChoice.pick(
                    new String[] {cell, "0", "ab".substring(rows.size() % 2)}, places)));
      }
      TableStatistics.Form form = new TableStatistics.Form(choice);
      TableStatistics whole = form.blank();
      for (int part = 0; part < parts; part++) {
        TableStatistics survey = form.blank();
        rows.subList(rows.size() * part / parts, rows.size() * (part + 1) / parts)
            .forEach(survey::add);
        whole.merge(survey, 0);
      }
      encoder =
          new TableEncoder(
              choice,
              whole,
              "t.csv",
              (chosen, limit) -> Arrays.stream(chosen).mapToObj(this::counts).toList());
    }

    private Map<String, Long> counts(int cell) {
      return rows.stream()
          .map(row -> row.values()[cell])
          .filter(text -> !text.isEmpty())
          .collect(Collectors.groupingBy(text -> text, Collectors.counting()));
    }

    TableLayout layout() {
      return Objects.requireNonNull(encoder.layout());
    }

    /** The features of the first column alone. */
    float[] features(int row) {
      return Arrays.copyOf(
          ((Row.Floats) encoder.features().apply(rows.get(row))).values(), layout().width() - 1);
    }

    String kind(String name) {
      return encoder.description().columns().stream()
          .filter(column -> column.name.equals(name))
          .findFirst()
          .orElseThrow()
          .kind;
    }

    /** Later rows, read with the layout as it comes back from JSON. */
    Table later(String... cells) {
      TableLayout stored =
          InputSpec.fromJson(InputSpec.of(layout()).toJson()).table().orElseThrow();
      return new Table(request(List.of(), null, stored), "c", 1, List.of(cells));
    }
  }

  private static TableRequest request(
      List<String> kept, @Nullable DateOrder order, @Nullable TableLayout trained) {
    return new TableRequest(
        null,
        null,
        null,
        null,
        true,
        true,
        false,
        List.of(),
        List.of(),
        kept,
        order,
        null,
        false,
        trained,
        trained != null,
        List.of(),
        List.of(),
        false,
        false,
        List.of(),
        KindRequest.OPEN);
  }

  private static Table table(String... cells) {
    return new Table(request(List.of(), null, null), "c", 2, List.of(cells));
  }

  private static String[] cells(int rows, IntFunction<Object> cell) {
    return IntStream.range(0, rows).mapToObj(cell).map(String::valueOf).toArray(String[]::new);
  }

  private static String kind(String name, int rows, IntFunction<Object> cell) {
    return new Table(request(List.of(), null, null), name, 3, List.of(cells(rows, cell)))
        .kind(name);
  }

  @Test
  void aGapIsTheMedianAndAFlag() {
    Table table = table("1", "", "$2", "#DIV/0!", "900");
    assertThat(table.features(1)).containsExactly(2, 1);
    assertThat(table.features(3)).containsExactly(2, 1);
    assertThat(table.features(4)).containsExactly(900, 0);
    assertThat(table.layout().featureSources()).containsExactly("c", "c", "z");
    Table later = table("1", "2", "9").later("NA");
    assertThat(later.features(0)).containsExactly(2);
    assertThat(later.encoder.description().warnings())
        .singleElement()
        .asString()
        .contains("none in training");
  }

  @Test
  void rareCategoriesGetNoFeatureAndAGapGetsItsOwn() {
    Table table =
        table(
            cells(
                40, i -> i < 2 ? "twice" : i < 5 ? "thrice" : i < 7 ? "" : i < 8 ? "?" : "usual"));
    assertThat(table.features(0)).containsExactly(0, 0, 0);
    assertThat(table.features(2)).containsExactly(1, 0, 0);
    assertThat(table.features(7)).containsExactly(0, 0, 1).isEqualTo(table.features(5));
    assertThat(table.later("USUAL").features(0)).containsExactly(0, 1, 0);
  }

  @Test
  void theEncodingDoesNotDependOnTheSplit() {
    SplittableRandom random = new SplittableRandom(5);
    List<IntFunction<Object>> columns =
        List.of(
            i -> i % 50 == 0 ? "" : Math.exp(random.nextGaussian()),
            i -> "v" + (i % 2 == 0 ? random.nextInt(1500) : i));
    for (IntFunction<Object> column : columns) {
      List<String> cells = List.of(cells(22_000, column));
      List<String> layouts =
          Stream.of(1, 7)
              .map(
                  parts ->
                      new Gson()
                          .toJson(
                              new Table(request(List.of(), null, null), "c", parts, cells)
                                  .layout()))
              .toList();
      assertThat(layouts.get(0)).contains("\"c\",\"kind\"").isEqualTo(layouts.get(1));
    }
  }

  @Test
  void aLargeVocabularyKeepsItsCommonestValues() {
    Table table =
        table(cells(24_000, i -> i >= 23_990 ? "late" : "v" + (i % 2 == 0 ? i % 2400 : -i)));
    assertThat(table.layout().width()).isEqualTo(CategoryRules.MAX_LEARNT + 1);
    assertThat(table.features(23_999)).contains(1);
  }

  @Test
  void keysAndNamesAreLeftOutButMeasurementsAreNot() {
    SplittableRandom random = new SplittableRandom(1);
    assertThat(
            List.of(
                kind("c", 5000, i -> i * 7919 % 5000),
                kind("c", 200, i -> 1000 + i + i / 4),
                kind("customerID", 200, i -> random.nextInt(1 << 30)),
                kind("c", 200, i -> random.nextLong()),
                kind("c", 200, i -> new UUID(random.nextLong(), i)),
                kind("c", 200, i -> "Name " + i % 150),
                kind("c", 200, i -> "")))
        .containsOnly(DataDescription.LEFT_OUT);
    assertThat(
            List.of(
                kind("year", 60, i -> 1960 + i),
                kind("amount_paid", 200, i -> random.nextInt(1_000_000)),
                kind("c", 5000, i -> random.nextInt(100_000)),
                kind("stores", 200, i -> i % 9),
                kind("c", 200, i -> i + 0.5)))
        .containsOnly("number");
    assertThat(kind("store_id", 200, i -> i % 9)).isEqualTo("category");
    assertThat(kind("cabin", 200, i -> i % 2 == 0 ? "" : "C" + i)).isEqualTo("presence");
    for (String prefix : List.of("", "name")) {
      Table kept =
          new Table(request(List.of("C"), null, null), "c", 2, List.of(cells(30, i -> prefix + i)));
      assertThat(kept.features(3)).hasSize(prefix.isEmpty() ? 1 : 30);
    }
  }

  @Test
  void wordsAmongNumbersAreMistakesGapsOrCategories() {
    assertThatThrownBy(() -> table(cells(99, i -> i == 40 ? "1O.5" : i / 8.0)))
        .hasMessageContainingAll("line 42", "'1O.5'");
    Table unknown = table(cells(99, i -> i % 33 == 0 ? "unknown" : i / 8.0));
    assertThat(unknown.later("unknown").features(0)).endsWith(1);
    assertThat(unknown.encoder.description().warnings())
        .singleElement()
        .asString()
        .contains("'unknown'");
    assertThat(table(cells(40, i -> i % 4 == 3 ? "3+" : i % 4)).features(3))
        .containsExactly(0, 0, 0, 1);
  }

  @Test
  void aTimeIsItsTrendAndCalendarInAnySpelling() {
    Table iso = table("2023-01-02", "2024-03-15 06:30", "2024-04-01");
    assertThat(iso.features(1)).containsExactly((float) (74 + 6.5 / 24), 75, 15, 5, 6.5f);
    assertThat(table("1/2/2023", "3/15/2024 6:30 AM", "4/1/2024").features(0))
        .isEqualTo(iso.features(0));
    assertThat(iso.later("01/04/2024", "13/04/2024").features(0)).isEqualTo(iso.features(2));
    assertThat(table("20230102", "20240315", "20240401").features(2))
        .isEqualTo(Arrays.copyOf(iso.features(2), 4));
    assertThat(table("06:30", "", "6 pm").features(2)).containsExactly(18, 0);
  }

  @Test
  void numbersAreTimesUnderTheNameOfOne() {
    float[] expected = table("2024-03-15 06:00", "2024-04-01").features(0);
    for (List<String> cells :
        List.of(
            List.of("45366.25", "45383"),
            List.of("1710482400", "1711929600"),
            List.of("1710482400000", "1711929600000"))) {
      assertThat(new Table(request(List.of(), null, null), "orderDate", 1, cells).features(0))
          .isEqualTo(expected);
      assertThat(new Table(request(List.of(), null, null), "income", 1, cells).kind("income"))
          .isEqualTo("number");
    }
  }

  @Test
  void dayAgainstMonthIsSettledByTheColumnOrRefused() {
    assertThatThrownBy(() -> table("01/01/2024", "02/03/2024"))
        .hasMessageContainingAll("line 3", "'02/03/2024'", "input.dates");
    assertThatThrownBy(() -> table("13/01/2024", "01/13/2024"))
        .hasMessageContainingAll("'13/01/2024'", "'01/13/2024'");
    assertThatThrownBy(() -> table("2024-01-01", "2024-02-01").later("02/03/2024"))
        .hasMessageContaining("input.dates");
    assertThat(
            new Table(request(List.of(), DateOrder.MDY, null), "c", 1, List.of("02/03/2024"))
                .features(0))
        .containsExactly(33);
    assertThat(table("13/01/2024", "14/01/2024").later("02/03/2024").features(0))
        .as("the model's order")
        .containsExactly(61);
  }

  @Test
  void aQuantityAsClassesGetsAWarning() {
    DataDescription amounts = new DataDescription(100);
    amounts.classify(
        "y", IntStream.range(0, 90).boxed().collect(Collectors.toMap(i -> i * 37 + ".0", i -> 1L)));
    DataDescription numbered = new DataDescription(5000);
    numbered.classify(
        "y", IntStream.range(0, 100).boxed().collect(Collectors.toMap(i -> "" + i, i -> 50L)));
    assertThat(amounts.warnings()).singleElement().asString().contains("--task regress");
    assertThat(numbered.warnings()).isEmpty();
  }
}
