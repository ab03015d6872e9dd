package org.auxin.config;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.auxin.error.UserException;

/**
 * The setting {@code --learning-rate}. It sets whichever {@code method.rate} option the chosen
 * methods have, so a model records the same settings under either name.
 */
public final class LearningRate {
  public static final Flag<Double> FLAG =
      Flag.of(
              Option.positive(
                  "learning-rate",
                  0,
                  "the learning rate; it sets the chosen method's rate option, such as adam.rate"))
          .withLabel("R")
          .withDefault(0.0, "the method's own");

  /** The flag's parser as an object of its own, which only the methods' rates have. */
  private static final Function<String, Optional<Double>> RATE_PARSER =
      FLAG.option().parser().compose(String::strip);

  private LearningRate() {}

  /** Declares a method's learning rate, as {@code method.rate}. */
  public static Option<Double> option(String method, double value, String help) {
    return new Option<>(method + ".rate", value, FLAG.option().allowed(), help, RATE_PARSER);
  }

  /** The first option that was declared as a learning rate. */
  public static Optional<Option<?>> among(List<Option<?>> options) {
    return options.stream().filter(option -> option.parser().equals(RATE_PARSER)).findFirst();
  }

  /**
   * The settings with the flag's value, if it has one, copied to the methods' own option.
   *
   * @param method how to name the method if it has no learning rate
   */
  public static Settings applied(Settings given, List<Option<?>> options, String method) {
    if (!given.has(FLAG.option())) {
      return given;
    }
    Double rate = given.get(FLAG.option());
    Option<?> own =
        among(options)
            .orElseThrow(
                () ->
                    UserException.of(
                        "%s works out its own steps and has no learning rate. Leave out --learning-rate.",
                        method));
    if (given.has(own) && !rate.equals(given.get(own))) {
      throw UserException.of(
          "--learning-rate is %s, but %s is %s. They are one setting: give only one.",
          rate, own.key(), given.get(own));
    }
    return given.with(own.key(), rate);
  }

  /** Advice after divergence, which names the learning rate as the user set it. */
  public static Optional<String> adviceToLower(
      Settings given, Settings resolved, List<Option<?>> options) {
    return among(options)
        .map(
            own ->
                "lower "
                    + (given.has(own) && !given.has(FLAG.option()) ? own.key() : FLAG.name())
                    + " from "
                    + resolved.get(own));
  }
}
