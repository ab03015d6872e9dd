package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.search.Attributes;
import org.auxin.search.VectorBlock;
import org.auxin.search.VectorSelection;

/** A shard whose vectors are all in memory. */
public record MemoryShard(int firstCell, VectorBlock[] cells) implements IndexShard {
  /** Gathers the rows that {@link Router#assign} sent to a shard. */
  public static MemoryShard of(
      CellDirectory directory, int shard, Iterator<RoutedVectors> messages) {
    int first = directory.shardStarts()[shard];
    VectorSelection[] selections = new VectorSelection[directory.shardStarts()[shard + 1] - first];
    Arrays.setAll(selections, cell -> new VectorSelection(directory.width()));
    messages.forEachRemaining(
        message -> {
          for (int vector = 0; vector < message.vectors().count(); vector++) {
            selections[message.probes().cells()[vector] - first].add(message.vectors(), vector);
          }
        });
    return new MemoryShard(
        first,
        Arrays.stream(selections).map(VectorSelection::buildDistinct).toArray(VectorBlock[]::new));
  }

  /** One shard of all the cells of some shards that follow each other. */
  public static MemoryShard join(List<IndexShard> shards) {
    return new MemoryShard(
        shards.get(0).firstCell(),
        shards.stream().flatMap(IndexShard::cellStream).toArray(VectorBlock[]::new));
  }

  /** A shard's cells with attributes, which come in the order of their ids. */
  public static IndexShard under(IndexShard shard, Attributes attributes) {
    VectorBlock[] cells = shard.cellStream().toArray(VectorBlock[]::new);
    for (int cell = 0, first = 0; cell < cells.length; first += cells[cell++].ids.length) {
      cells[cell] =
          cells[cell].under(
              attributes.select(IntStream.range(first, first + cells[cell].ids.length).toArray()));
    }
    return new MemoryShard(shard.firstCell(), cells);
  }

  @Override
  public int endCell() {
    return firstCell + cells.length;
  }

  @Override
  public VectorBlock cell(int number) {
    return cells[number - firstCell];
  }
}
