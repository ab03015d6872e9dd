package org.auxin.spark;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import org.auxin.rounds.RowBlock;

/**
 * Sorts the rows of many pieces by id. Ids nearly always come in long ascending runs, so it merges
 * the runs, and lets go of each piece as soon as it is used up.
 */
final class SortedRows {
  private final PriorityQueue<Run> runs = new PriorityQueue<>(Comparator.comparingLong(Run::id));

  void add(RowBlock piece) {
    int start = 0;
    for (int row = 1; row <= piece.count(); row++) {
      if (row == piece.count() || piece.ids()[row] < piece.ids()[row - 1]) {
        runs.add(new Run(piece, start, row));
        start = row;
      }
    }
  }

  RowBlock drain(int width) {
    return alreadySorted(width).orElseGet(() -> merged(width));
  }

  /** Pieces that were read in order of id need only be joined. */
  private Optional<RowBlock> alreadySorted(int width) {
    List<RowBlock> pieces = new ArrayList<>();
    long last = Long.MIN_VALUE;
    for (Run run : runs.stream().sorted(Comparator.comparingLong(Run::id)).toList()) {
      if (run.end - run.row < run.piece.count() || run.id() < last) {
        return Optional.empty();
      }
      pieces.add(run.piece);
      last = run.piece.ids()[run.end - 1];
    }
    return RowBlock.joined(pieces, width);
  }

  private RowBlock merged(int width) {
    RowBlock.Builder block = new RowBlock.Builder(width);
    while (!runs.isEmpty()) {
      Run run = runs.poll();
      long limit = runs.isEmpty() ? Long.MAX_VALUE : runs.peek().id();
      do {
        block.add(run.piece, run.row);
        run.row++;
      } while (run.row < run.end && run.id() <= limit);
      if (run.row < run.end) {
        runs.add(run);
      }
    }
    return block.build();
  }

  /** What is left of an ascending run. */
  private static final class Run {
    final RowBlock piece;
    final int end;
    int row;

    Run(RowBlock piece, int row, int end) {
      this.piece = piece;
      this.row = row;
      this.end = end;
    }

    long id() {
      return piece.ids()[row];
    }
  }
}
