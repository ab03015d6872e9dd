package org.auxin.cli;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.error.UserException;

/**
 * The file of {@code --config}: lines of {@code name = value}, where a name is a flag without its
 * dashes or a {@code method.option}, and lines of comment that begin with {@code #}.
 */
final class ConfigFile {
  private static final String FLAG = "--config";

  private ConfigFile() {}

  /** Puts the files' settings right after the command's name, so that given flags override them. */
  static String[] expand(String[] arguments) {
    List<String> settings = new ArrayList<>();
    for (int i = 0; i < arguments.length; i++) {
      if (arguments[i].equals(FLAG) && i + 1 < arguments.length) {
        settings.addAll(read(arguments[i + 1]));
      } else if (arguments[i].startsWith(FLAG + "=")) {
        settings.addAll(read(arguments[i].substring(FLAG.length() + 1)));
      }
    }
    List<String> expanded = new ArrayList<>(Arrays.asList(arguments));
    expanded.addAll(
        (int) expanded.stream().takeWhile(word -> !word.startsWith("-")).count(), settings);
    return expanded.toArray(new String[0]);
  }

  private static List<String> read(String file) {
    List<String> flags = new ArrayList<>();
    List<String> lines = text(file).lines().map(String::strip).toList();
    for (int i = 0; i < lines.size(); i++) {
      String line = lines.get(i);
      if (line.isEmpty() || line.startsWith("#")) {
        continue;
      }
      int equals = line.indexOf('=');
      if (equals <= 0) {
        throw UserException.of(
            "%s, line %d: '%s' is not a setting. Write it as name = value.", file, i + 1, line);
      }
      String name = line.substring(0, equals).strip();
      String pair = name + "=" + line.substring(equals + 1).strip();
      flags.add(name.contains(".") ? "--set=" + pair : "--" + pair);
    }
    return flags;
  }

  private static String text(String file) {
    byte[] bytes;
    try {
      bytes = Files.readAllBytes(Path.of(file));
    } catch (IOException | InvalidPathException e) {
      throw UserException.of(
          "The job file %s cannot be read. Give a file on the machine that submits the job.", file);
    }
    boolean wide = bytes.length >= 2 && (bytes[0] & 0xFE) == 0xFE && (bytes[1] & 0xFE) == 0xFE;
    return new String(bytes, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8)
        .replace("\uFEFF", "");
  }
}
