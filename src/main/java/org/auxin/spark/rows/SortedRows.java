package org.auxin.spark.rows;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Spill;
import org.auxin.rounds.SpillingBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the rows of many pieces by id. Ids nearly always come in long ascending runs, so it merges
 * the runs, and lets go of each piece as soon as it is used up.
 */
final class SortedRows {
  private static final Comparator<Run> BY_ID = (first, second) -> Long.compare(first.id, second.id);

  private final PriorityQueue<Run> runs = new PriorityQueue<>(BY_ID);
  private final int width;
  private final @Nullable Spill spill;
  private final List<RowBlock> spilled = new ArrayList<>();
  private long bytes;
  private long rows;

  /** With a spill, rows that pass its room are sorted into files, which are merged at the end. */
  SortedRows(int width, @Nullable Spill spill) {
    this.width = width;
    this.spill = spill;
  }

  void add(RowBlock piece) {
    bytes += piece.bytes();
    rows += piece.count();
    int start = 0;
    for (int row = 1; row <= piece.count(); row++) {
      if (row == piece.count() || piece.id(row) < piece.id(row - 1)) {
        runs.add(new Run(piece, start, row));
        start = row;
      }
    }
    if (spill != null && bytes > spill.room(rows)) {
      spillRuns(spill);
    }
  }

  private void spillRuns(Spill place) {
    spilled.add(merged(SpillingBuilder.forOnePass(width, place)));
    bytes = 0;
  }

  RowBlock drain() {
    if (spill == null || spilled.isEmpty()) {
      return alreadySorted().orElseGet(() -> merged(new SpillingBuilder(width, null)));
    }
    spillRuns(spill);
    spilled.stream()
        .filter(run -> run.count() > 0)
        .forEach(run -> runs.add(new Run(run, 0, run.count())));
    try {
      return merged(new SpillingBuilder(width, spill));
    } finally {
      spilled.forEach(RowBlock::release);
    }
  }

  /** Pieces that were read in order of id need only be joined. */
  private Optional<RowBlock> alreadySorted() {
    if (runs.stream().anyMatch(run -> run.end - run.row < run.piece.count())) {
      return Optional.empty();
    }
    List<RowBlock> pieces = new ArrayList<>();
    long last = Long.MIN_VALUE;
    for (Run run : runs.stream().sorted(BY_ID).toList()) {
      if (run.id < last) {
        return Optional.empty();
      }
      pieces.add(run.piece);
      last = run.piece.id(run.end - 1);
    }
    return RowBlock.joined(pieces, width);
  }

  private RowBlock merged(SpillingBuilder block) {
    while (!runs.isEmpty()) {
      Run run = runs.poll();
      long limit = runs.isEmpty() ? Long.MAX_VALUE : runs.peek().id;
      do {
        block.add(run.piece, run.row);
      } while (run.advance() && run.id <= limit);
      if (run.row < run.end) {
        runs.add(run);
      }
    }
    return block.build();
  }

  /** The rest of an ascending run. */
  private static final class Run {
    final RowBlock piece;
    final int end;
    int row;

    /** The id of that row, kept here so that the queue need not visit the pieces. */
    long id;

    Run(RowBlock piece, int row, int end) {
      this.piece = piece;
      this.row = row;
      this.end = end;
      id = piece.id(row);
    }

    /** Moves on, and returns whether a row is left. */
    boolean advance() {
      if (++row == end) {
        return false;
      }
      id = piece.id(row);
      return true;
    }
  }
}
