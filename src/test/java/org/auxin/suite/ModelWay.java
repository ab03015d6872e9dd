package org.auxin.suite;

/** The ways by which an input reaches a model. */
enum ModelWay {
  FILE("file"),
  TEXT("text columns"),
  TYPED("typed columns");

  final String title;

  ModelWay(String title) {
    this.title = title;
  }
}
