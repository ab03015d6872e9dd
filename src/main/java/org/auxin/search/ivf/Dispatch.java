package org.auxin.search.ivf;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import org.auxin.math.IntList;
import org.auxin.math.LongIndex;
import org.auxin.search.Sendable;

/**
 * Cuts rows and their probes into packed {@link RoutedVectors} for the shards. A message is made
 * only when it is asked for, and holds a few megabytes, however large the block and however many
 * its shards.
 *
 * @param owners gives the shard of each probe
 */
public record Dispatch(IntUnaryOperator owners) {
  private static final int MESSAGE_BYTES = 4 << 20;

  /** The dispatch for probes of a directory's cells. */
  public static Dispatch toCells(CellDirectory directory) {
    int[] owners = directory.owners();
    return new Dispatch(cell -> owners[cell]);
  }

  /** Each message under its shard. A row with no probes is in none. */
  public Iterator<Map.Entry<Integer, byte[]>> messages(Sendable rows, Probes probes) {
    return messages(rows, probes, new float[0]);
  }

  /** The same, with each row's bound. */
  public Iterator<Map.Entry<Integer, byte[]>> messages(
      Sendable rows, Probes probes, float[] bounds) {
    int mostRows = Math.max(1, MESSAGE_BYTES / rows.rowBytes());
    LongIndex shards = new LongIndex(0);
    List<Parcel> open = new ArrayList<>();
    List<Parcel> all = new ArrayList<>();
    for (int row = 0; row < probes.vectors(); row++) {
      for (int at = probes.starts()[row]; at < probes.starts()[row + 1]; at++) {
        int shard = owners.applyAsInt(probes.cells()[at]);
        int number = shards.add(shard);
        if (number == open.size()) {
          open.add(new Parcel(shard));
          all.add(open.get(number));
        } else if (open.get(number).last != row && open.get(number).rows.size() == mostRows) {
          open.set(number, new Parcel(shard));
          all.add(open.get(number));
        }
        open.get(number).add(row, probes.cells()[at]);
      }
    }
    return all.stream()
        .map(parcel -> Map.entry(parcel.shard, parcel.pack(rows, bounds)))
        .iterator();
  }

  /** The rows and probes of one message. */
  private static final class Parcel {
    final int shard;
    final IntList rows = new IntList();
    int last = -1;
    private final IntList starts = new IntList();
    private final IntList cells = new IntList();

    Parcel(int shard) {
      this.shard = shard;
    }

    void add(int row, int cell) {
      if (row != last) {
        last = row;
        rows.add(row);
        starts.add(cells.size());
      }
      cells.add(cell);
    }

    byte[] pack(Sendable source, float[] bounds) {
      int[] picked = rows.toArray();
      float[] own = new float[bounds.length == 0 ? 0 : picked.length];
      for (int i = 0; i < own.length; i++) {
        own[i] = bounds[picked[i]];
      }
      starts.add(cells.size());
      return RoutedVectors.pack(
          RoutedVectors.NO_HOME,
          source.pick(picked),
          new Probes(starts.toArray(), cells.toArray()),
          own);
    }
  }
}
