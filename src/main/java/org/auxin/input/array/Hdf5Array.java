package org.auxin.input.array;

import io.jhdf.HdfFile;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.CompactDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.exceptions.HdfException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.auxin.error.UserException;
import org.auxin.input.files.BlockStream;
import org.auxin.input.files.ByteRange;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.SourceChannel;
import org.auxin.input.source.ElementType;
import org.jspecify.annotations.Nullable;

/**
 * One array of an HDF5 file.
 *
 * @param element null if its values are not real numbers
 * @param address where its values begin in the file, or {@link #SCATTERED}
 * @param chunkRows the rows that a chunk spans; 0 if it has no chunks
 * @param unwritten whether it was created and never filled
 */
record Hdf5Array(
    String name,
    @Nullable ElementType element,
    boolean bigEndian,
    long[] shape,
    long address,
    int chunkRows,
    boolean unwritten)
    implements StoredArray {
  /** The address of an array that is in chunks, or inside its own header. */
  static final long SCATTERED = -1;

  private static final int MIN_BAND_BYTES = 1 << 20;
  private static final int MAX_BAND_BYTES = 1 << 27;

  @Override
  public boolean isSplittable() {
    return true;
  }

  @Override
  public ByteSource content(ByteSource file) {
    long rowBytes = numbers(nameIn(file)).bytes;
    for (int axis = 1; axis < shape.length; axis++) {
      rowBytes *= shape[axis];
    }
    if (unwritten && rowBytes * shape[0] > 0) {
      throw UserException.of(
          "%s has a shape, but its values are not in the file. Write the file again.",
          nameIn(file));
    }
    return address == SCATTERED
        ? new Unpacked(this, file, rowBytes)
        : new ByteRange(file, nameIn(file), address, rowBytes * shape[0]);
  }

  @Override
  public ArrayHeader header(ByteSource content) throws IOException {
    return new ArrayHeader(
        content, numbers(content.name()), bigEndian, ArrayHeader.Order.ROWS, 0, shape);
  }

  private ElementType numbers(String fullName) {
    if (element == null || shape.length == 0) {
      throw UserException.of(
          "%s does not hold real numbers of a usual type. Name another array, or convert it, for"
              + " example with array.astype('float32').",
          fullName);
    }
    return element;
  }

  /** The chunks put together, a band of whole rows at a time. */
  private record Unpacked(Hdf5Array array, ByteSource file, long rowBytes) implements ByteSource {
    @Override
    public String name() {
      return array.nameIn(file);
    }

    @Override
    public long length() {
      return rowBytes * array.shape[0];
    }

    @Override
    public InputStream open(long offset) {
      return new Bands(this, offset);
    }
  }

  private static final class Bands extends BlockStream {
    private final Unpacked source;
    private final SourceChannel channel;
    private @Nullable HdfFile hdf;
    private @Nullable DatasetBase data;
    private ByteBuffer band = ByteBuffer.allocate(0);
    private long position;

    Bands(Unpacked source, long position) {
      this.source = source;
      this.position = position;
      channel = new SourceChannel(source.file);
    }

    @Override
    public int read(byte[] buffer, int from, int count) throws IOException {
      if (position >= source.length()) {
        return -1;
      }
      if (!band.hasRemaining()) {
        try {
          band = nextBand();
        } catch (RuntimeException failure) {
          throw Hdf5File.explained(source.name(), channel, failure);
        }
      }
      int read = Math.min(count, band.remaining());
      band.get(buffer, from, read);
      position += read;
      return read;
    }

    /** A band ends where chunks do, so that each is unpacked once unless it is huge. */
    private ByteBuffer nextBand() {
      Hdf5Array array = source.array;
      if (data == null) {
        hdf = Hdf5File.open(channel);
        data = (DatasetBase) hdf.getDatasetByPath(array.name);
      }
      if (data instanceof CompactDataset) {
        return data.getDataBuffer().slice().position((int) position);
      }
      long chunkBytes = array.chunkRows * source.rowBytes;
      long rows =
          chunkBytes > MAX_BAND_BYTES
              ? MAX_BAND_BYTES / source.rowBytes
              : array.chunkRows * (MIN_BAND_BYTES / chunkBytes + 1);
      long[] start = new long[array.shape.length];
      start[0] = position / source.rowBytes;
      int[] sizes = Arrays.stream(array.shape).mapToInt(size -> (int) size).toArray();
      sizes[0] = (int) Math.min(rows - start[0] % rows, array.shape[0] - start[0]);
      if (data instanceof ChunkedDataset chunked
          && data.getFillValue() instanceof Number fill
          && fill.doubleValue() != 0) {
        requireChunks(chunked, new int[sizes.length], 0, (int) start[0], (int) start[0] + sizes[0]);
      }
      return data.getSliceDataBuffer(start, sizes).position((int) (position % source.rowBytes));
    }

    /**
     * The library reads a chunk that was never written as zeros, whatever the array's fill value.
     */
    private void requireChunks(ChunkedDataset chunked, int[] corner, int axis, int from, int to) {
      int step = chunked.getChunkDimensions()[axis];
      for (corner[axis] = from - from % step; corner[axis] < to; corner[axis] += step) {
        if (axis + 1 < corner.length) {
          requireChunks(chunked, corner, axis + 1, 0, (int) source.array.shape[axis + 1]);
        } else {
          try {
            chunked.getRawChunkBuffer(corner);
          } catch (HdfException absent) {
            throw UserException.of(
                "%s, row %d: some of the values from here on were never written. Write the file again.",
                source.name(), corner[0] + 1);
          }
        }
      }
    }

    @Override
    public void close() throws IOException {
      try (channel) {
        if (hdf != null) {
          hdf.close();
        }
      }
    }
  }
}
