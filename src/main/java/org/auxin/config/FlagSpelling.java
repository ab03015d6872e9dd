package org.auxin.config;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.error.UserException;

/**
 * Spells the settings in a message for its reader. Messages name a setting by its flag, on the
 * driver and on executors alike, and the command line gets them as they are. Java and Python get
 * {@code setRule("mac")} for {@code --rule mac}, and {@code checkpointDir} for {@code
 * --checkpoint}.
 */
public final class FlagSpelling {
  /** A flag that is not part of a path or of quoted text, and the word after it. */
  private static final Pattern FLAG =
      Pattern.compile("(?<![^\\s(])(--[a-z][a-z-]*)(?: ((?!--)[^\\s,;:]*[^\\s,;:.?]))?");

  /** An option whose value a shell needs in quotes, as {@link #set} writes it. */
  private static final Pattern QUOTED_OPTION =
      Pattern.compile("--set '([\\w.-]+)=((?:'\\\\''|[^'])*)'");

  /** The last clause of a remedy, if it offers a setting. */
  private static final Pattern OFFER = Pattern.compile(", (?:or|and) [a-z ]* --set .*");

  private static final Pattern SETS_TRUE = Pattern.compile("(\\bset[A-Z]\\w*)\\(true\\)");
  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?");

  /** Java's names for flags that have no param. */
  private static final Map<String, String> EQUIVALENTS =
      Map.of(
          "--task classify",
          "NetworkClassifier",
          "--task regress",
          "NetworkRegressor",
          "--label",
          "labelCol",
          "--id",
          "idCol",
          "--k",
          "k",
          "--methods",
          "methods",
          "--overwrite",
          "write().overwrite()",
          "--driver-memory",
          "spark.driver.memory",
          "--executor-memory",
          "spark.executor.memory");

  private final Map<String, Flag<?>> flags = new HashMap<>();
  private final Map<String, String> equivalents = new HashMap<>(EQUIVALENTS);

  /** For a stage whose params were made from these flags. */
  public FlagSpelling(List<Flag<?>> flags) {
    flags.forEach(flag -> this.flags.put(flag.name(), flag));
  }

  /** A message's advice to set an option whose value is the user's own text, such as a column. */
  public static String set(String key, String value) {
    String pair = key + "=" + value;
    return "--set " + (value.matches("[\\w-]+") ? pair : "'" + pair.replace("'", "'\\''") + "'");
  }

  /** A mistake that names no flag of a particular stage, as this audience should read it. */
  public static UserException reworded(UserException mistake, Audience audience) {
    return new FlagSpelling(List.of()).spell(mistake, audience);
  }

  /** Says what a flag without a param of its own is called here. */
  public void name(String flag, String javaName) {
    equivalents.put(flag, javaName);
  }

  /** The same mistake, from the same place, in the audience's words. */
  public UserException spell(UserException mistake, Audience audience) {
    UserException reworded =
        mistake.reworded(spell(String.valueOf(mistake.getMessage()), audience));
    reworded.setStackTrace(mistake.getStackTrace());
    return reworded;
  }

  /** The message in the audience's words. One that was spelt for Java can be spelt for Python. */
  public String spell(String message, Audience audience) {
    return switch (audience) {
      case COMMAND_LINE -> message;
      case JAVA -> forJava(message);
      case PYTHON -> SETS_TRUE.matcher(forJava(message)).replaceAll("$1(True)");
      case WITHOUT_SETTINGS -> OFFER.matcher(message).replaceFirst(".");
    };
  }

  private String forJava(String message) {
    String unquoted =
        QUOTED_OPTION
            .matcher(message)
            .replaceAll(
                match ->
                    Matcher.quoteReplacement(
                        setOption(match.group(1), match.group(2).replace("'\\''", "'"))));
    return FLAG.matcher(unquoted)
        .replaceAll(
            match ->
                Matcher.quoteReplacement(
                    javaName(match.group(1), Objects.requireNonNullElse(match.group(2), ""))));
  }

  private String javaName(String name, String next) {
    String rest = next.isEmpty() ? "" : " " + next;
    int equals = next.indexOf('=');
    if (name.equals("--set") && equals >= 0) {
      return setOption(next.substring(0, equals), next.substring(equals + 1));
    }
    Flag<?> flag = flags.get(name);
    if (flag == null) {
      return equivalents.getOrDefault(name + rest, equivalents.getOrDefault(name, name) + rest);
    }
    if (flag.unset() instanceof Boolean) {
      return flag.setter() + "(true)" + rest;
    }
    if (flag.option().words().contains(next)) {
      return flag.setter() + "(\"" + next + "\")";
    }
    boolean isValue = flag.unset() instanceof Number && NUMBER.matcher(next).matches();
    return isValue ? flag.setter() + "(" + next + ")" : flag.param() + rest;
  }

  private static String setOption(String key, String value) {
    return "setOption(\""
        + key
        + "\", \""
        + value.replace("\\", "\\\\").replace("\"", "\\\"")
        + "\")";
  }
}
