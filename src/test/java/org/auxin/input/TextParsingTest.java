package org.auxin.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.auxin.input.delimited.CsvSniffer;
import org.auxin.input.delimited.Lines;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.Limits;
import org.auxin.table.parse.DecimalMark;
import org.junit.jupiter.api.Test;

class TextParsingTest {
  @Property(seed = "21", tries = 1000)
  void rangesReadEveryLineOnce(
      @ForAll @Chars({'a', 'é', '\n', '\r'}) @StringLength(max = 30) String text,
      @ForAll @IntRange(min = 1, max = 9) int step)
      throws IOException {
    ByteSource file = Samples.source(Samples.utf8(text));
    List<String> found = new ArrayList<>();
    for (long start = 0; start < file.length(); start += step) {
      try (Lines lines = new Lines(file, Encoding.of(file, null), start, start + step, 0)) {
        for (String line = lines.next(); line != null; line = lines.next()) {
          found.add(line);
        }
      }
    }
    assertThat(found).isEqualTo(text.lines().toList());
  }

  @Property(seed = "22", tries = 2000)
  void numbersParseAsJavaParsesThem(@ForAll long digits, @ForAll @IntRange(max = 20) int scale) {
    String text = BigDecimal.valueOf(digits, scale).toPlainString();
    assertThat(DecimalMark.PLAIN.parse(text)).isEqualTo(Double.parseDouble(text));
    assertThat(DecimalMark.COMMA.parse(text.replace('.', ','))).isEqualTo(Double.parseDouble(text));
  }

  @Test
  void thousandsSeparatorsNeedGroupsOfThree() {
    assertThat(DecimalMark.POINT.parse("1,234.5")).isEqualTo(1234.5);
    assertThat(DecimalMark.COMMA.parse("-1.234,5")).isEqualTo(-1234.5);
    for (String text : List.of("1,23", "0,123", "1f", "0x10", ".", "-", "1.2.3", "")) {
      assertThat(DecimalMark.POINT.parse(text)).as(text).isNaN();
    }
  }

  @Test
  void endlessLinesAndTablesAreRefused() {
    assertThatThrownBy(() -> sniff("1".repeat(Limits.LINE_BYTES + 1)))
        .hasMessageContainingAll("line 1", "longer than");
    assertThatThrownBy(() -> sniff("1,".repeat(2 * Limits.COLUMNS)))
        .hasMessageContainingAll("line 1", "100000 columns");
  }

  @Test
  void aStrayWindowsByteLeavesTheRestOfItsLineAlone() throws IOException {
    ByteSource file = Samples.source(new byte[] {(byte) 0xe9, ',', (byte) 0xc3, (byte) 0xbc});
    try (Lines lines = new Lines(file, Encoding.of(file, null))) {
      assertThat(lines.next()).isEqualTo("é,ü");
    }
  }

  private static void sniff(String text) throws IOException {
    ByteSource file = Samples.source(Samples.utf8(text));
    try (Lines lines = new Lines(file, Encoding.of(file, null))) {
      CsvSniffer.sniff(lines, CsvSniffer.Hints.ofIntegers());
    }
  }
}
