package org.auxin.table.parse;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CellParsingTest {
  private static double seconds(String iso) {
    return (double) Instant.parse(iso).toEpochMilli() / 1000;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2024-03-15",
        "2024/3/15",
        "2024.03.15",
        "15/03/2024",
        "15.03.24",
        "15-03-2024",
        "15 Mar 2024",
        "15-MAR-24",
        "15MAR2024",
        "March 15th, 2024",
        "Friday, March 15, 2024",
        "Fri 15/03/2024",
        "15. März 2024",
        "15 de marzo de 2024",
        "2024年3月15日",
        "20240315T000000",
        "2024-03-15 00:00:00.000",
        "2024-03-15T02:00+02:00",
        "2024-03-14T20:30:00-0330",
        "15/03/2024 12:00:00 AM",
        "15/03/2024 00.00.00",
        "Fri Mar 15 00:00:00 UTC 2024",
        "Thu, 14 Mar 2024 19:00:00 EST",
        "15/Mar/2024:01:00:00 +0100",
        "2024-03-15 00:00:00 UTC",
        "2024-03-15T01:00+01:00[Europe/Paris]"
      })
  void everySpellingOfADayGivesTheSameTime(String text) {
    assertThat(Objects.requireNonNull(TimeText.of(text)).seconds(DateOrder.DMY))
        .isEqualTo(seconds("2024-03-15T00:00:00Z"));
  }

  @Property(seed = "31", tries = 300)
  void formattedTimesComeBack(
      @ForAll @IntRange(min = -2_000_000_000, max = 2_000_000_000) int second) {
    for (String pattern :
        List.of("uuuu-MM-dd'T'HH:mm:ssX", "M/d/uuuu h:mm:ss a", "EEE, d MMM uuuu HH:mm:ss xx")) {
      String text =
          java.time.format.DateTimeFormatter.ofPattern(pattern, Locale.US)
              .format(Instant.ofEpochSecond(second).atZone(java.time.ZoneOffset.UTC));
      assertThat(Objects.requireNonNull(TimeText.of(text), text).seconds(DateOrder.MDY))
          .as(text)
          .isEqualTo(second);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2023-02-30",
        "1.2.10",
        "10-14",
        "555-12-3456",
        "192.168.1.20",
        "May 12",
        "A/5 21171",
        "25:00",
        "11th",
        "12 May Street"
      })
  void otherTextIsNoTime(String text) {
    assertThat(TimeText.of(text)).isNull();
  }

  @Test
  void amountsPercentagesAndAccountingNegativesAreNumbers() {
    Map.of(
            "$9,002.00",
            9002.0,
            "12.5%",
            0.125,
            "(3.5)",
            -3.5,
            "($1,200)",
            -1200.0,
            "$ (7)",
            -7.0,
            "-£5",
            -5.0,
            "40-",
            -40.0,
            "5 EUR",
            5.0,
            "$ -",
            0.0,
            "=\"007\"",
            7.0)
        .forEach(
            (text, value) ->
                assertThat(Amount.valueOf(text, DecimalMark.POINT)).as(text).isEqualTo(value));
    assertThat(Amount.valueOf("-1.234,5 €", DecimalMark.COMMA)).isEqualTo(-1234.5);
    for (String text : List.of("(5", "$5%", "--5", "-", "1-2", "$", "12 kg", "(555) 123")) {
      assertThat(Amount.valueOf(text, DecimalMark.POINT)).as(text).isNaN();
    }
  }

  @Test
  void spreadsheetErrorsAreGapsButHashTagsAreNot() {
    assertThat(List.of("#DIV/0!", "#VALUE!", "#NAME?", "#WERT!", "#N/A", "#NV", "#####", "Err:502"))
        .allMatch(DecimalMark::meansNoValue);
    assertThat(List.of("#1", "#FF0000", "#yes!", "#")).noneMatch(DecimalMark::meansNoValue);
  }
}
