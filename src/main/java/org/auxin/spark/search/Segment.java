package org.auxin.spark.search;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;

/**
 * Where the rows of one build or append are stored. Each cell is one record in one of the files.
 *
 * @param lengths 0 for a cell that got no rows
 */
record Segment(List<String> files, int[] fileOfCell, long[] offsets, int[] lengths)
    implements Serializable {
  /** Joins the segments of runs of cells that follow each other. */
  static Segment concatenate(List<Segment> runs) {
    List<String> files = new ArrayList<>();
    IntStream.Builder fileOfCell = IntStream.builder();
    for (Segment run : runs) {
      Arrays.stream(run.fileOfCell).forEach(file -> fileOfCell.add(files.size() + file));
      files.addAll(run.files);
    }
    return new Segment(
        files,
        fileOfCell.build().toArray(),
        runs.stream().flatMapToLong(run -> Arrays.stream(run.offsets)).toArray(),
        runs.stream().flatMapToInt(run -> Arrays.stream(run.lengths)).toArray());
  }

  Bundle toBundle() {
    return new Bundle()
        .putText("files", String.join("\n", files))
        .put("fileOfCell", fileOfCell)
        .put("offsets", offsets)
        .put("lengths", lengths);
  }

  static Segment of(Bundle bundle) {
    return new Segment(
        bundle.text("files").lines().toList(),
        bundle.ints("fileOfCell"),
        bundle.longs("offsets"),
        bundle.ints("lengths"));
  }
}
