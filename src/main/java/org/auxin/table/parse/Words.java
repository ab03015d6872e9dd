package org.auxin.table.parse;

import java.text.Normalizer;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.function.LongConsumer;
import org.auxin.math.RandomStreams;

/**
 * Cuts text in any script into words. Case and compatibility forms are folded. A word is a run of
 * letters, digits and marks, or one symbol such as an emoji. Where a script puts no spaces between
 * words, each character and each pair of neighbours counts as one. Models rely on these hashes.
 */
public final class Words {
  private static final Set<Character.UnicodeScript> UNSPACED =
      EnumSet.of(
          Character.UnicodeScript.HAN,
          Character.UnicodeScript.HIRAGANA,
          Character.UnicodeScript.KATAKANA,
          Character.UnicodeScript.THAI,
          Character.UnicodeScript.LAO,
          Character.UnicodeScript.KHMER,
          Character.UnicodeScript.MYANMAR,
          Character.UnicodeScript.TIBETAN);

  /** Thai comes first among those scripts. */
  private static final int FIRST_UNSPACED = 0x0E00;

  private Words() {}

  /** Gives the hash of each word. */
  public static void hashes(String text, LongConsumer words) {
    String folded = Normalizer.normalize(text, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
    long word = 0;
    long previous = 0;
    for (int at = 0; at < folded.length(); at += Character.charCount(folded.codePointAt(at))) {
      int letter = folded.codePointAt(at);
      boolean unspaced = isUnspaced(letter);
      if (!unspaced && isPartOfWord(letter)) {
        word = RandomStreams.mix(word, letter);
        previous = 0;
        continue;
      }
      if (word != 0) {
        words.accept(word);
        word = 0;
      }
      long alone = RandomStreams.mix(0, letter);
      if (unspaced || Character.getType(letter) == Character.OTHER_SYMBOL) {
        words.accept(alone);
      }
      if (unspaced && previous != 0) {
        words.accept(RandomStreams.mix(previous, letter));
      }
      previous = unspaced ? alone : 0;
    }
    if (word != 0) {
      words.accept(word);
    }
  }

  /** The hash of a whole cell. */
  public static long hash(String text) {
    long hash = 0;
    for (int at = 0; at < text.length(); at++) {
      hash = RandomStreams.mix(hash, text.charAt(at));
    }
    return hash;
  }

  /** About how many gaps between words a text has. Two unspaced characters make a word. */
  public static int breaks(String text) {
    int halves = 0;
    for (int at = 0; at < text.length(); at++) {
      char letter = text.charAt(at);
      halves += letter == ' ' ? 2 : isUnspaced(letter) ? 1 : 0;
    }
    return halves / 2;
  }

  /** Whether a character is of a script that puts no spaces between its words. */
  public static boolean isUnspaced(int letter) {
    return letter >= FIRST_UNSPACED && UNSPACED.contains(Character.UnicodeScript.of(letter));
  }

  private static boolean isPartOfWord(int letter) {
    int type = Character.getType(letter);
    return Character.isLetterOrDigit(letter)
        || type == Character.NON_SPACING_MARK
        || type == Character.COMBINING_SPACING_MARK;
  }
}
