package org.auxin.config;

import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.auxin.error.UserException;

/** The options that settle what a file leaves open. Users write {@code --set input.NAME=VALUE}. */
public enum InputOption {
  FORMAT(
      "auto",
      "the file format",
      "auto fvecs bvecs ivecs fbin u8bin i8bin ibin idx npy npz hdf5 csv tsv jsonl libsvm parquet orc image cifar10 cifar100"),
  DELIMITER("auto", "between cells: comma, semicolon, tab, space or any one character", ""),
  DECIMAL("auto", "the decimal mark", "auto point comma"),
  ENCODING("auto", "the character set of a text file, such as UTF-8 or Shift_JIS", ""),
  HEADER("auto", "whether a table's first row names its columns", "auto true false"),
  SKIP("auto", "the number of lines above a table", ""),
  DATES("auto", "the order of day, month and year in a date like 01/02/03", "auto dmy mdy ymd"),
  MISSING("auto", "what to do with a table's empty cells", "auto fill refuse zero mean drop"),
  IGNORE("", "columns to leave out of the features, separated by commas", ""),
  KEEP("", "columns to use even if they look like keys or names, separated by commas", ""),
  TEXT("", "columns to one-hot encode whatever they hold, separated by commas", ""),
  CATEGORICAL("", "columns that hold categories, as --categorical names them", ""),
  WORDS("", "columns that hold words, as --text names them", ""),
  UNSEEN("zero", "what to do with a category that training did not see", "zero refuse"),
  FEATURES("auto", "the column that holds a whole vector in each cell", ""),
  BINARY("auto", "the numbers in a binary Parquet cell", "auto uint8 int8 float16 float32 float64"),
  LABELS("auto", "an IDX or npy file with the labels of a binary file", ""),
  BASE("auto", "the first feature index of a LIBSVM file", "auto 0 1"),
  IMAGE(
      "auto",
      "the height and width that images are resized to, such as 64x64, or 28x28x1 for grey",
      "");

  private static final String PREFIX = "input.";

  private final String defaultValue;
  private final String help;
  private final String choices;

  InputOption(String defaultValue, String help, String choices) {
    this.defaultValue = defaultValue;
    this.help = help;
    this.choices = choices;
  }

  /** The NAME in {@code input.NAME}. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  public String defaultValue() {
    return defaultValue;
  }

  /** One line for {@code --help}. */
  public String help() {
    return choices.isEmpty() ? help : help + ": " + choices.replace(" ", ", ");
  }

  /** Those of the options that are about reading. */
  public static Settings among(Settings options) {
    return options.where(key -> key.startsWith(PREFIX));
  }

  /** All other options. */
  public static Settings except(Settings options) {
    return options.where(key -> !key.startsWith(PREFIX));
  }

  public static InputOption named(String name) {
    for (InputOption option : values()) {
      if (name.equalsIgnoreCase(option.key()) || name.equalsIgnoreCase("input." + option.key())) {
        return option;
      }
    }
    throw UserException.of(
        "There is no input option '%s'. Choose from %s.",
        name,
        Arrays.stream(values()).map(o -> "input." + o.key()).collect(Collectors.joining(", ")));
  }

  /** The one spelling of a valid value. */
  public String checked(String value) {
    String word = value.strip().toLowerCase(Locale.ROOT);
    if (word.equals(defaultValue) && !word.isEmpty()) {
      return word;
    }
    return switch (this) {
      case IGNORE, KEEP, TEXT, CATEGORICAL, WORDS, FEATURES, LABELS -> value;
      case DELIMITER -> delimiter(value, word);
      case ENCODING -> encoding(value);
      case IMAGE -> valid(word.matches("[1-9]\\d{0,2}x[1-9]\\d{0,2}(x[13])?"), word);
      case SKIP -> valid(word.matches("\\d{1,6}"), word);
      case DECIMAL -> choice(word.equals(".") ? "point" : word.equals(",") ? "comma" : word);
      default -> choice(word);
    };
  }

  private String choice(String word) {
    return valid(List.of(choices.split(" ")).contains(word), word);
  }

  private String delimiter(String value, String word) {
    return switch (word) {
      case "comma" -> ",";
      case "semicolon" -> ";";
      case "tab", "\\t" -> "\t";
      case "space" -> " ";
      default -> valid(value.matches("[^\"\r\n]") && value.length() == 1, value);
    };
  }

  private String encoding(String value) {
    try {
      return Charset.forName(value.strip()).name();
    } catch (IllegalArgumentException unknown) {
      return valid(false, value);
    }
  }

  private String valid(boolean valid, String value) {
    if (!valid) {
      throw UserException.of("input.%s cannot be '%s'. It is %s.", key(), value, help());
    }
    return value;
  }
}
