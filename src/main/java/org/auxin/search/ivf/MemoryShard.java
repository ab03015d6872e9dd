package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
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

  @Override
  public int endCell() {
    return firstCell + cells.length;
  }

  @Override
  public VectorBlock cell(int number) {
    return cells[number - firstCell];
  }
}
