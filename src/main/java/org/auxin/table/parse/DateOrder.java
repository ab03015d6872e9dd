package org.auxin.table.parse;

import org.auxin.error.UserException;

/** The order of the numbers in a date such as 01/02/03. The names are stored in models. */
public enum DateOrder {
  DMY("day first"),
  MDY("month first"),
  YMD("year first");

  public final String words;

  DateOrder(String words) {
    this.words = words;
  }

  public static UserException ambiguous(CellLocation cell, String column) {
    return cell.refuse(
        column,
        "'"
            + cell.text()
            + "' could have the day or the month first. Write it as year-month-day, or say which with --set input.dates=dmy or --set input.dates=mdy.");
  }
}
