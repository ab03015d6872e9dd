package org.auxin.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ReportTest {
  @Property(seed = "1", tries = 500)
  void aFewTicksEncloseAnyValues(
      @ForAll Axis.Kind kind,
      @ForAll @DoubleRange(min = 0, max = 1) double first,
      @ForAll @DoubleRange(min = 0, max = 1) double second,
      @ForAll @IntRange(min = -30, max = 30) int power) {
    double unit = kind == Axis.Kind.PERCENT ? 1 : Math.pow(10, power);
    double[] values = {first * unit, second * unit};
    Axis.Scale scale = new Axis("", kind).fit(values);
    assertThat(scale.ticks()).hasSizeBetween(2, 8).isSorted();
    assertThat(Arrays.stream(scale.ticks()).mapToObj(scale.label())).doesNotHaveDuplicates();
    assertThat(Arrays.stream(values).map(scale::share))
        .allSatisfy(share -> assertThat(share).isBetween(-1e-6, 1 + 1e-6));
  }

  @Test
  void aLongRunWithGapsAndManyClassesStaysSmall() {
    String page =
        SyntheticReports.report(
            500, 300, round -> round % 3 == 0 ? Double.POSITIVE_INFINITY : Math.pow(0.9, round));
    assertThat(page)
        .doesNotContain("NaN", "Infinity")
        .contains(
            "Of 300 classes, the 20 in the most mistakes", ">class 9<", "(the rest)", "log scale")
        .doesNotContain(">class 1<")
        .hasSizeLessThan(100_000);
  }

  @Test
  void theMatrixCountsEachPairOfClasses() {
    String row =
        SyntheticReports.report(1, 3, round -> 1)
            .replaceAll("(?s).*>class 2</span></th>(<td.*?)</tr>.*", "$1");
    assertThat(row.replaceAll("<td[^>]*>", "").split("</td>")).containsExactly("2", "", "8");
  }

  @Test
  void whatWasNotMeasuredIsLeftOut() {
    assertThat(SyntheticReports.report(1, 2, round -> Double.NaN))
        .contains("Learning curve")
        .doesNotContain("<h2>Objective", "NaN");
    assertThat(SyntheticReports.report(0, 2, round -> 1))
        .contains("Confusion matrix")
        .doesNotContain("<svg", "NaN");
    assertThat(SyntheticReports.report(2, "{}")).doesNotContain("<figure", "NaN");
  }

  @Test
  void qualityThatWasMeasuredOnceIsNoCurveAndASecondNetworkIsExplained() {
    String metrics =
        "{'secondNetworkRound': 2, 'rounds': [{'round': 1, 'seconds': 1, 'objective': 2 %s},"
            + " {'round': 2, 'seconds': 1, 'objective': 1, 'validationAccuracy': 0.9}]}";
    assertThat(SyntheticReports.report(2, metrics.replace("%s", "").replace('\'', '"')))
        .contains("This run did not measure quality between rounds");
    String twice = metrics.replace("%s", ", 'validationAccuracy': 0.8").replace('\'', '"');
    assertThat(SyntheticReports.report(2, twice))
        .contains("Learning curve", "starts afresh in round 2");
  }
}
