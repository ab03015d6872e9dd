package org.auxin.input.graph;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.input.array.ArrayReader;
import org.auxin.input.array.Npy;
import org.auxin.input.array.NpzArchive;
import org.auxin.input.files.ByteSource;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;

/** The arrays of a graph's NumPy archive. Pickled entries are passed over and never decoded. */
final class Npz {
  private static final int HEAD_BYTES = 256;
  private static final Pattern PICKLED = Pattern.compile("'descr':\\s*'\\|?O");
  private static final Pattern TEXT =
      Pattern.compile("'descr':\\s*'([<>|=]?)([US])(\\d{1,6})'.*'shape':\\s*\\((\\d{1,9}),\\)");

  final String name;
  private final Map<String, ByteSource> entries = new HashMap<>();

  /** Lists the entries. "adj_matrix.data" and "adj_data" are the same name. */
  Npz(ByteSource file) throws IOException {
    name = file.name();
    NpzArchive.contents(file)
        .forEach((key, entry) -> entries.put(key.replace("_matrix.", "_"), entry));
  }

  boolean has(String key) throws IOException {
    ByteSource entry = entries.get(key);
    return entry != null && !PICKLED.matcher(head(entry)).find();
  }

  UserException damaged(String cause) {
    return UserException.of("%s is truncated or damaged: %s. Copy or write it again.", name, cause);
  }

  /** Steps through an array of numbers. */
  ArrayReader reader(String key) throws IOException {
    ByteSource source = source(key);
    return new ArrayReader(source, Npy.header(source), 0, Long.MAX_VALUE);
  }

  /** The rows of a dense array. */
  List<float[]> rows(String key) throws IOException {
    List<float[]> rows = new ArrayList<>();
    try (ArrayReader reader = reader(key)) {
      while (reader.advance()) {
        rows.add(reader.floats());
      }
    }
    return rows;
  }

  /** Whole numbers from 0 to below a limit. */
  int[] indices(String key, long limit) throws IOException {
    IntList values = new IntList();
    try (ArrayReader reader = reader(key)) {
      while (reader.advance()) {
        long value = reader.longs()[0];
        if (value < 0 || value >= limit) {
          throw damaged(key + " holds " + value + ", which is out of range");
        }
        values.add((int) value);
      }
    }
    return values.toArray();
  }

  /** The matrix that SciPy stores as {@code prefix_data}, {@code _indices} and {@code _indptr}. */
  SparseMatrix matrix(String prefix, int rows, int width) throws IOException {
    int[] columns = indices(prefix + "_indices", width);
    int[] starts = indices(prefix + "_indptr", columns.length + 1L);
    float[] values = new float[columns.length];
    try (ArrayReader reader = reader(prefix + "_data")) {
      for (int i = 0; i < values.length; i++) {
        if (!reader.advance()) {
          throw damaged(prefix + "_data is too short");
        }
        values[i] = reader.floats()[0];
      }
    }
    if (starts.length != rows + 1L
        || IntStream.range(0, rows).anyMatch(i -> starts[i] > starts[i + 1])) {
      throw damaged(prefix + "_indptr does not describe " + rows + " rows");
    }
    return new SparseMatrix(starts, columns, values);
  }

  /** A list of strings, or of numbers as text. */
  List<String> texts(String key) throws IOException {
    List<String> texts = new ArrayList<>();
    Matcher type = TEXT.matcher(head(source(key)));
    if (!type.find()) {
      if (Npy.header(source(key)).width() != 1) {
        throw UserException.of(
            "%s: %s has several values for a node. Save one for each.", name, key);
      }
      try (ArrayReader reader = reader(key)) {
        while (reader.advance()) {
          texts.add(reader.text());
        }
      }
      return texts;
    }
    byte[] bytes = source(key).head(Integer.MAX_VALUE);
    boolean wide = type.group(2).equals("U");
    Charset charset =
        wide
            ? Charset.forName(type.group(1).equals(">") ? "UTF-32BE" : "UTF-32LE")
            : StandardCharsets.UTF_8;
    int size = Integer.parseInt(type.group(3)) * (wide ? 4 : 1);
    long length = Long.parseLong(type.group(4)) * size;
    if (length > bytes.length - type.end()) {
      throw damaged(key + " is too short");
    }
    for (int at = (int) (bytes.length - length); at < bytes.length; at += size) {
      texts.add(new String(bytes, at, size, charset).replace("\0", ""));
    }
    return texts;
  }

  private static String head(ByteSource entry) throws IOException {
    return new String(entry.head(HEAD_BYTES), StandardCharsets.ISO_8859_1);
  }

  private ByteSource source(String key) throws IOException {
    ByteSource entry = entries.get(key);
    if (entry == null || !has(key)) {
      throw UserException.of(
          "%s has no plain array named %s, so it is damaged or not a gnn-benchmark graph. Save the"
              + " adj_* and attr_* arrays in it, or edges and node_features, and not as pickled objects.",
          name, key);
    }
    return entry;
  }
}
