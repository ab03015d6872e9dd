package org.auxin.table.encode;

import java.util.List;

/**
 * What a job says about the kinds of a table's columns.
 *
 * @param categorical columns that hold categories, whatever they look like
 * @param words columns that hold words, however short
 * @param guesses whether codes, short texts, lists and measurements are looked for; a run that
 *     began before that cannot resume with them
 * @param prefersDense whether a guess must not make the rows sparse
 */
public record KindRequest(
    List<String> categorical, List<String> words, boolean guesses, boolean prefersDense) {
  public static final KindRequest OPEN = new KindRequest(List.of(), List.of(), true, false);
}
