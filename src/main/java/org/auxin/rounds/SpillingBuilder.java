package org.auxin.rounds;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Rows;
import org.jspecify.annotations.Nullable;

/**
 * Collects rows a page at a time. Once they pass a few megabytes, all go to a file if there is a
 * place for one.
 */
public final class SpillingBuilder {
  private static final long MAX_BYTES_ON_HEAP = 32L << 20;

  /** A batch may reach from one {@link EpochOrder} window into the next. */
  private static final int SPARE_PAGES = 8;

  private final int width;
  private final @Nullable Spill spill;
  private final boolean inOrder;
  private final List<RowBlock> waiting = new ArrayList<>();
  private RowBlock.Builder open;
  private @Nullable PageFile file;
  private int count;
  private long bytes;
  private int labelsPerRow = 1;
  private boolean weighted;

  /** For rows that training will draw from. Without a spill they stay on the heap. */
  public SpillingBuilder(int width, @Nullable Spill spill) {
    this(width, spill, false);
  }

  private SpillingBuilder(int width, @Nullable Spill spill, boolean inOrder) {
    this.width = width;
    this.spill = spill;
    this.inOrder = inOrder;
    open = new RowBlock.Builder(width);
  }

  /** For rows that will be read once, in order: they always spill, and only one page is held. */
  public static SpillingBuilder forOnePass(int width, Spill spill) {
    return new SpillingBuilder(width, spill, true);
  }

  public void add(RowBlock block, int row) {
    open.add(block, row);
    count = Math.incrementExact(count);
    if (spill != null && count % Rows.CHUNK_ROWS == 0) {
      closePage(spill);
    }
  }

  public RowBlock build() {
    if (spill == null || count == 0) {
      return open.build();
    }
    if (count % Rows.CHUNK_ROWS != 0) {
      closePage(spill);
    }
    if (file != null) {
      return new RowBlock(file, spill, Rows.paged(file, count, width), labelsPerRow, weighted);
    }
    for (RowBlock page : waiting) {
      IntStream.range(0, page.count()).forEach(row -> open.add(page, row));
    }
    return open.build();
  }

  private void closePage(Spill place) {
    RowBlock page = open.build();
    open = new RowBlock.Builder(width);
    labelsPerRow = page.labelsPerRow();
    weighted |= page.isWeighted();
    bytes += page.bytes();
    waiting.add(page);
    if (file == null && (inOrder || bytes > Math.min(place.room(count), MAX_BYTES_ON_HEAP))) {
      file = new PageFile(place, inOrder ? 1 : EpochOrder.windowPages(width) + SPARE_PAGES);
    }
    if (file != null) {
      waiting.forEach(file::append);
      waiting.clear();
    }
  }
}
