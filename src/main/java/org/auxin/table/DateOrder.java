package org.auxin.table;

/** The order of the numbers in a date such as 01/02/03. The names are stored in models. */
public enum DateOrder {
  DMY("day first"),
  MDY("month first"),
  YMD("year first");

  final String words;

  DateOrder(String words) {
    this.words = words;
  }
}
