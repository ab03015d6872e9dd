package org.auxin.search.ivf;

import java.io.Serializable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.search.Sendable;
import org.auxin.search.VectorBlock;

/** A run of cells that one partition owns. */
public interface IndexShard extends Serializable {
  int firstCell();

  /** The number after the last cell's. */
  int endCell();

  /** A cell's vectors, always in the same order. This may read storage and decode. */
  VectorBlock cell(int number);

  /** The form in which a cell's rows travel to the cells that they probe. */
  default Sendable sendable(int number) {
    return cell(number);
  }

  default Stream<VectorBlock> cellStream() {
    return IntStream.range(firstCell(), endCell()).mapToObj(this::cell);
  }
}
