package org.auxin.search.sparse;

import java.text.Normalizer;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.table.parse.Words;

/**
 * Turns a text into a sparse row. The columns are hashes of 31 bits, so no vocabulary is needed.
 *
 * <p>Case, accents, optional vowel marks, and forms such as full-width letters do not count. Each
 * character of a script that is written without spaces is a word.
 */
public final class TextFeatures {
  public static final int WIDTH = Integer.MAX_VALUE;

  /** The characters of an n-gram, and the words of a shingle. */
  private static final int LENGTH = 3;

  /**
   * The accents that Unicode parts from Latin and Greek letters, and the vowel marks that Hebrew
   * and Arabic may leave out. Other scripts' marks spell vowels.
   */
  private static final Pattern ACCENTS =
      Pattern.compile(
          "(?<=[\\p{IsLatin}\\p{IsGreek}])[\\u0300-\\u036F]+|[\\u0591-\\u06ED&&\\p{Mn}]|\\u0640");

  /**
   * Capitals with a stroke, which Unicode does not part, and the letters that they are typed as.
   */
  private static final String STROKED = "ŁØĐÐĦ";

  private static final String UNSTROKED = "LODDH";

  /** Marks of trade and service, which Unicode would turn into letters. */
  private static final Pattern TRADE_MARKS = Pattern.compile("[\\u2120\\u2122]");

  private TextFeatures() {}

  /**
   * The counts of a text's character trigrams and of its whole words. Punctuation is left out, so
   * that "PS-350" is "PS350".
   */
  public static Row.Sparse nGrams(String text) {
    int[] letters = spaced(text, false);
    long[] words = words(letters);
    int grams = Math.max(0, letters.length - LENGTH + 1);
    int[] hashes = new int[grams + words.length];
    for (int i = 0; i < grams; i++) {
      hashes[i] = column((long) letters[i] << 42 | (long) letters[i + 1] << 21 | letters[i + 2]);
    }
    for (int i = 0; i < words.length; i++) {
      hashes[grams + i] = column(words[i]);
    }
    return counted(hashes, true);
  }

  /** The set of a text's runs of three words. A shorter text is one shingle. */
  public static Row.Sparse shingles(String text) {
    long[] words = words(spaced(text, true));
    int count = words.length;
    int[] hashes = new int[count == 0 ? 0 : Math.max(1, count - LENGTH + 1)];
    for (int i = 0; i < hashes.length; i++) {
      long hash = 0;
      for (int word = i; word < Math.min(count, i + LENGTH); word++) {
        hash = RandomStreams.mix(hash, words[word]);
      }
      hashes[i] = column(hash);
    }
    return counted(hashes, false);
  }

  /**
   * The set of a row's non-zero columns, which are hashed one to one so that its first ones are a
   * MinHash sketch.
   */
  public static Row.Sparse set(Row.Sparse row) {
    int[] hashes =
        IntStream.range(0, row.columns().length)
            .filter(i -> row.values()[i] != 0)
            .map(i -> row.columns()[i])
            .toArray();
    for (int i = 0; i < hashes.length; i++) {
      // Scrambling is one to one on 31 bits. The column that would land on the width itself takes
      // the place that the width leaves free.
      int hash = scrambled(hashes[i]);
      hashes[i] = hash == WIDTH ? scrambled(WIDTH) : hash;
    }
    return counted(hashes, false);
  }

  /** A hash of each word. */
  private static long[] words(int[] letters) {
    long[] words = new long[letters.length / 2 + 1];
    int count = 0;
    for (int i = 1; i < letters.length; i++) {
      if (letters[i] == ' ') {
        count++;
      } else {
        words[count] = (words[count] + letters[i]) * 0x9E3779B97F4A7C15L + 1;
      }
    }
    return Arrays.copyOf(words, count);
  }

  private static int scrambled(int column) {
    int hash = ((column ^ (column >>> 15)) * 0x2C1B3C6D + 1) & WIDTH;
    hash = ((hash ^ (hash >>> 12)) * 0x297A2D39) & WIDTH;
    return hash ^ (hash >>> 15);
  }

  private static int column(long value) {
    return (int) (((RandomStreams.mix(0, value) >>> 33) * WIDTH) >>> 31);
  }

  private static Row.Sparse counted(int[] hashes, boolean counts) {
    Arrays.sort(hashes);
    float[] values = new float[hashes.length];
    int size = 0;
    for (int i = 0; i < hashes.length; i++) {
      if (size == 0 || hashes[size - 1] != hashes[i]) {
        hashes[size++] = hashes[i];
      }
      values[size - 1] = counts ? values[size - 1] + 1 : 1;
    }
    return new Row.Sparse(WIDTH, Arrays.copyOf(hashes, size), Arrays.copyOf(values, size));
  }

  /** The code points of a text's words, with one space before and after each. */
  private static int[] spaced(String given, boolean punctuationParts) {
    String text = folded(given);
    int[] letters = new int[2 * text.length() + 2];
    int size = 0;
    letters[size++] = ' ';
    for (int at = 0; at < text.length(); ) {
      int letter = text.codePointAt(at);
      at += Character.charCount(letter);
      // A point between digits is a part of its number, and a comma elsewhere ends a word.
      boolean inNumber =
          Character.isDigit(letters[size - 1])
              && at < text.length()
              && Character.isDigit(text.charAt(at));
      boolean counts = counts(letter) || (letter == '.' && inNumber && !punctuationParts);
      boolean alone =
          counts
              && letter > 0x7FF
              && (Words.isUnspaced(letter) || Character.getType(letter) == Character.OTHER_SYMBOL);
      boolean parts =
          counts
              ? alone
              : Character.isWhitespace(letter)
                  || (letter == ',' && !inNumber)
                  || (punctuationParts && Character.getType(letter) != Character.FORMAT);
      if (parts && letters[size - 1] != ' ') {
        letters[size++] = ' ';
      }
      if (counts) {
        letters[size++] = letter;
      }
      if (alone) {
        letters[size++] = ' ';
      }
    }
    if (letters[size - 1] != ' ') {
      letters[size++] = ' ';
    }
    return Arrays.copyOf(letters, size);
  }

  /** Letters, digits, the marks that spell vowels, and emoji count. */
  private static boolean counts(int letter) {
    int type = Character.getType(letter);
    return Character.isLetterOrDigit(letter)
        || type == Character.NON_SPACING_MARK
        || type == Character.COMBINING_SPACING_MARK
        || (type == Character.OTHER_SYMBOL && letter >= 0x2600 && letter != 0xFFFD);
  }

  private static String folded(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) > 0x7F) {
        // Upper case first, so that the German sharp s is "ss".
        String parted =
            Normalizer.normalize(TRADE_MARKS.matcher(text).replaceAll(""), Normalizer.Form.NFKD)
                .toUpperCase(Locale.ROOT);
        for (int letter = 0; letter < STROKED.length(); letter++) {
          parted = parted.replace(STROKED.charAt(letter), UNSTROKED.charAt(letter));
        }
        return Normalizer.normalize(
            ACCENTS.matcher(parted).replaceAll("").toLowerCase(Locale.ROOT), Normalizer.Form.NFC);
      }
    }
    return text.toLowerCase(Locale.ROOT);
  }
}
