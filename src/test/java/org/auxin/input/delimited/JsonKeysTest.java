package org.auxin.input.delimited;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.input.Inputs;
import org.auxin.input.ReaderFixture;
import org.junit.jupiter.api.Test;

/** The limits on keys hold for all ranges of a file together. */
class JsonKeysTest extends ReaderFixture {
  @Test
  void tooManyKeysAreRefusedThoughNoRangeHasThatMany() throws IOException {
    assertRefused(lines(120_000, row -> "k" + row), PLAIN, "rows.jsonl", "more than 100000 keys");
  }

  @Test
  void aKeyForEachLineIsRefusedBelowThatLimitToo() throws IOException {
    assertRefused(lines(20_000, row -> "k" + row), PLAIN, "20,000 keys", "'k0'", "same keys");
  }

  @Test
  void keysThatRecurAreColumns() throws IOException {
    assertThat(Inputs.columnNames(spark, lines(20_000, row -> "k" + row % 3), PLAIN))
        .containsExactly("x", "k0", "k1", "k2");
  }

  private String lines(int count, IntFunction<String> key) throws IOException {
    splitEvery(200_000);
    return write(
        "rows.jsonl",
        IntStream.range(0, count)
            .mapToObj(row -> "{\"x\": " + row % 7 + ", \"" + key.apply(row) + "\": 1}\n")
            .collect(Collectors.joining()));
  }
}
