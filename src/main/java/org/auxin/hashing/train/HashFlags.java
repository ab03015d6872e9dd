package org.auxin.hashing.train;

import java.util.List;
import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.search.Metric;

/** The flags and params of hash training. */
public final class HashFlags {
  public static final Flag<Integer> BITS =
      Flag.of(
          Option.integer(
              "bits",
              64,
              8,
              1024,
              "the length of a code: up to 256, or for additive codes a multiple of 8 from 32"));
  public static final Flag<String> CODES = Flag.of(HashMethods.CODES);
  public static final Flag<String> ENCODER = Flag.of(HashMethods.ENCODER);
  public static final Flag<String> INIT = Flag.of(HashMethods.INIT);
  public static final Flag<String> METRIC =
      Flag.of(
          Option.word(
              "metric",
              Metric.names(),
              "the distance that searches use: squared Euclidean, 1 minus the cosine, or minus the inner product"));
  public static final Flag<String> CONTINUE_FROM =
      Flag.of(
              Option.text(
                  "continue-from",
                  "",
                  "a model to train on from, on any data of its width and any partition count"))
          .withParam("initialModel")
          .withLabel("DIR");

  public static final List<Flag<?>> ALL =
      List.of(BITS, CODES, METRIC, ENCODER, INIT, CONTINUE_FROM);

  private HashFlags() {}
}
