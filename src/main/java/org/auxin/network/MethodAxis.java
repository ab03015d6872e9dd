package org.auxin.network;

/**
 * The six independent choices that make up a way to train a network. Earlier axes take priority.
 */
public enum MethodAxis {
  RULE("rule", "backprop"),
  OPTIMIZER("optimizer", "adam"),
  PRECONDITIONER("precondition", "none"),
  STRATEGY("strategy", "sync"),
  CODEC("codec", "none"),
  SAMPLER("sampler", "uniform");

  private final String key;
  private final String defaultName;

  MethodAxis(String key, String defaultName) {
    this.key = key;
    this.defaultName = defaultName;
  }

  /** The name of the axis as a setting, which is also its flag without the dashes. */
  public String key() {
    return key;
  }

  /** The method that is used when nobody asks for another. */
  public String defaultName() {
    return defaultName;
  }
}
