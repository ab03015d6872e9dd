package org.auxin.ml;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.auxin.config.Caller;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.rounds.Progress;
import org.auxin.spark.SparkFit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Words messages for whoever called a stage. Code below this package names a setting by its flag,
 * on the driver and on executors alike. The command line gets such a message as it is. A Java
 * caller gets {@code setRule("mac")} for {@code --rule mac}, and {@code checkpointDir} for {@code
 * --checkpoint}.
 */
final class CallerMessages {
  /** A flag that is not part of a path or of quoted text, and the word after it. */
  private static final Pattern FLAG =
      Pattern.compile("(?<![^\\s(])(--[a-z][a-z-]*)(?: ((?!--)[^\\s,;:]*[^\\s,;:.?]))?");

  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?");

  /** What a Java caller writes in place of flags that have no param. */
  private static final Map<String, String> EQUIVALENTS =
      Map.of(
          "--task classify", "NetworkClassifier",
          "--task regress", "NetworkRegressor",
          "--label", "labelCol",
          "--id", "idCol",
          "--k", "k",
          "--overwrite", "write().overwrite()",
          "--driver-memory", "spark.driver.memory",
          "--executor-memory", "spark.executor.memory");

  private final Map<String, Flag<?>> flags = new HashMap<>();
  private final Map<String, String> equivalents = new HashMap<>(EQUIVALENTS);

  /** For a stage whose params were made from these flags. */
  CallerMessages(List<Flag<?>> flags) {
    flags.forEach(flag -> this.flags.put(flag.name(), flag));
  }

  /** Says what a flag without a param of its own is called here. */
  CallerMessages naming(String flag, String javaName) {
    equivalents.put(flag, javaName);
    return this;
  }

  /** Runs the body of a public method. A user's mistake comes out unwrapped, even from a task. */
  <T> T call(Supplier<T> work) {
    try {
      return SparkFit.unwrapped(work);
    } catch (UserException mistake) {
      throw reworded(mistake);
    }
  }

  /** The mistake as the present caller should read it. */
  UserException reworded(UserException mistake) {
    UserException reworded = mistake.reworded(spell(String.valueOf(mistake.getMessage())));
    reworded.setStackTrace(mistake.getStackTrace());
    return reworded;
  }

  /** As {@link #call}, for work that returns nothing. */
  void run(Runnable work) {
    call(
        () -> {
          work.run();
          return this;
        });
  }

  /** Notes and warnings go to standard error if {@code verbose}, and else to the stage's log. */
  Progress progress(Class<?> stage, boolean verbose) {
    Optional<Consumer<String>> taken = Caller.progress();
    if (taken.isPresent()) {
      return new Progress(line -> taken.get().accept(spell(line)));
    }
    Logger log = LoggerFactory.getLogger(stage);
    return verbose
        ? new Progress(line -> System.err.println(spell(line)))
        : new Progress(line -> log.info(spell(line)), line -> log.warn(spell(line)));
  }

  /** The message as the present caller should read it. */
  String spell(String message) {
    return Caller.isCommandLine() ? message : forJava(message);
  }

  String forJava(String message) {
    return FLAG.matcher(message)
        .replaceAll(
            match ->
                Matcher.quoteReplacement(
                    javaName(match.group(1), Objects.requireNonNullElse(match.group(2), ""))));
  }

  private String javaName(String name, String next) {
    String rest = next.isEmpty() ? "" : " " + next;
    if (name.equals("--set") && next.contains("=")) {
      return "setOption(\"" + next.replaceFirst("=", "\", \"") + "\")";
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
}
