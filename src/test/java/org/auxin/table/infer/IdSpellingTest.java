package org.auxin.table.infer;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import java.util.ArrayList;
import java.util.List;
import org.auxin.table.encode.CategoryEncoding;
import org.auxin.table.encode.EmbeddingEncoding;
import org.auxin.table.encode.HashedEncoding;
import org.auxin.table.parse.Words;
import org.junit.jupiter.api.Test;

/** An id is the same feature whether it was stored as a long, as a double or as text. */
class IdSpellingTest {
  @Test
  void aHashedIdHasOneSlot() {
    EmbeddingEncoding ids = new EmbeddingEncoding("user", false);
    assertThat(entries(ids, "1.2345678E7"))
        .isEqualTo(entries(ids, "12345678"))
        .isEqualTo(entries(ids, "12345678.0"))
        .isNotEqualTo(entries(ids, "1.2345679E7"));
  }

  @Test
  void anEarlyModelKeepsTheSlotsThatItWasTrainedWith() {
    EmbeddingEncoding early = new Gson().fromJson("{name: 'user'}", EmbeddingEncoding.class);
    long slot = Math.floorMod(Words.hash("1.2345678E7"), HashedEncoding.SLOTS);
    assertThat(entries(early, "1.2345678E7"))
        .containsExactly(org.auxin.math.Row.Sparse.entry((int) slot, 1));
    assertThat(entries(early, "12.0")).isEqualTo(entries(early, "12"));
  }

  @Test
  void aCategoryIsFoundInEitherSpelling() {
    CategoryEncoding shops =
        new CategoryEncoding("shop", List.of("1.0E7", "20000001", "3E7"), false, true);
    assertThat(List.of("10000000", "2.0000001E7")).noneMatch(shops::isUnseen);
    assertThat(List.of("30000000", "2.00000015E7")).allMatch(shops::isUnseen);
  }

  private static List<Long> entries(EmbeddingEncoding encoding, String text) {
    List<Long> entries = new ArrayList<>();
    encoding.addEntries(text, 0, entries::add);
    return entries;
  }
}
