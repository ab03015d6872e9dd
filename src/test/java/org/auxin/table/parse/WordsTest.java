package org.auxin.table.parse;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class WordsTest {
  private static long[] words(String text) {
    LongStream.Builder words = LongStream.builder();
    Words.hashes(text, words);
    return words.build().toArray();
  }

  @Test
  void caseWidthAndPunctuationDoNotCount() {
    assertThat(words("Très BIEN, ｏｋ! Привет")).isEqualTo(words("très bien ok привет")).hasSize(4);
  }

  @Test
  void marksStayInTheirWordAndAnEmojiIsOne() {
    assertThat(words("हिन्दी भाषा")).hasSize(2);
    assertThat(words("good👍")).isEqualTo(words("good 👍")).hasSize(2);
  }

  @Test
  void unspacedScriptsGiveCharactersAndPairs() {
    assertThat(words("我喜欢猫")).hasSize(7).contains(words("喜欢"));
    assertThat(Words.breaks("这家餐厅的服务非常好我很喜欢")).isEqualTo(7);
  }
}
