package org.auxin.input.array;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.api.dataset.ContiguousDataset;
import io.jhdf.exceptions.HdfException;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.jhdf.object.datatype.OrderedDataType;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.LongStream;
import org.auxin.error.UserException;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.SourceChannel;
import org.auxin.input.source.ElementType;
import org.jspecify.annotations.Nullable;

/**
 * The arrays of an HDF5 file. The jHDF library reads the file's structure and unpacks chunks; a
 * contiguous array is a plain range of the file, and tasks read it as they would an npy file.
 *
 * @param distance the attribute by which ann-benchmarks names a file's metric; empty if absent
 */
public record Hdf5File(List<StoredArray> arrays, String distance) {
  /** A group can hold itself, so the walk must end somewhere. */
  private static final int MAX_NODES = 10_000;

  private static final int MAX_DEPTH = 8;
  private static final int PROBES = 32;

  /** Lists the arrays of one or more axes. Links, which may lead to other files, are left out. */
  public static Hdf5File of(ByteSource file) throws IOException {
    SourceChannel channel = new SourceChannel(file);
    try (channel;
        HdfFile hdf = open(channel)) {
      if (hdf.getHdfBackingStorage().getSuperblock().getEndOfFileAddress() > file.length()) {
        throw UserException.of("%s is truncated. Copy or download it again.", file.name());
      }
      List<StoredArray> arrays = new ArrayList<>();
      collect(hdf, hdf.getUserBlockSize(), 0, arrays);
      Attribute distance = hdf.getAttribute("distance");
      return new Hdf5File(
          arrays, distance != null && distance.getData() instanceof String name ? name : "");
    } catch (RuntimeException failure) {
      throw explained(file.name(), channel, failure);
    }
  }

  /**
   * Looks for chunks that were never written, at places spread over an array. It refuses an array
   * that has none of those, and returns a warning if it lacks some.
   */
  static String missingChunks(ByteSource file, Hdf5Array array) throws IOException {
    if (array.chunkRows() == 0 || Arrays.stream(array.shape()).anyMatch(size -> size == 0)) {
      return "";
    }
    SourceChannel channel = new SourceChannel(file);
    try (channel;
        HdfFile hdf = open(channel)) {
      ChunkedDataset data = (ChunkedDataset) hdf.getDatasetByPath(array.name());
      long chunks = (array.shape()[0] - 1) / array.chunkRows() + 1;
      long[] starts =
          LongStream.rangeClosed(0, PROBES)
              .map(probe -> (chunks - 1) * probe / PROBES * array.chunkRows())
              .distinct()
              .toArray();
      long[] missing = Arrays.stream(starts).filter(row -> !hasChunk(data, row)).toArray();
      channel.rethrowFailure();
      if (missing.length == starts.length
          || (missing.length > 0 && array.shape()[0] > Integer.MAX_VALUE)) {
        throw UserException.of(
            "%s has a shape of %,d rows, but their values are not in the file. Write the file again.",
            array.nameIn(file), array.shape()[0]);
      }
      return missing.length == 0
          ? ""
          : String.format(
              Locale.ROOT,
              " Warning: some rows of %s, such as row %,d, were never written, and are read as zeros.",
              array.nameIn(file),
              missing[0] + 1);
    } catch (RuntimeException failure) {
      throw explained(file.name(), channel, failure);
    }
  }

  private static boolean hasChunk(ChunkedDataset data, long row) {
    int[] corner = new int[data.getChunkDimensions().length];
    corner[0] = (int) row;
    try {
      return row == corner[0] && !data.isEmpty() && data.getRawChunkBuffer(corner) != null;
    } catch (HdfException absent) {
      return false;
    }
  }

  static HdfFile open(SourceChannel channel) {
    // The library uses the address only as a name.
    return new HdfFile(channel, URI.create("input.hdf5"));
  }

  /** A damaged file can make the library throw any unchecked exception. */
  static UserException explained(String name, SourceChannel channel, RuntimeException failure)
      throws IOException {
    channel.rethrowFailure();
    if (failure instanceof UserException mistake) {
      return mistake;
    }
    Throwable cause = failure;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    return UserException.of(
        "%s is truncated or damaged, or uses a part of HDF5 that is not read (%.150s). Copy it again,"
            + " or write it with h5py, plain or with gzip or lzf.",
        name,
        Objects.toString(cause.getMessage(), cause.toString()).lines().findFirst().orElse(""));
  }

  private static void collect(Group group, long userBlock, int depth, List<StoredArray> arrays) {
    for (Node node : group) {
      if (node.isLink() || arrays.size() >= MAX_NODES) {
        continue;
      }
      if (node instanceof Group inner && depth < MAX_DEPTH) {
        collect(inner, userBlock, depth + 1, arrays);
      } else if (node instanceof Dataset data && !data.isScalar()) {
        arrays.add(described(data, userBlock));
      }
    }
  }

  private static Hdf5Array described(Dataset data, long userBlock) {
    DataType type = data.getDataType();
    boolean bigEndian =
        type instanceof OrderedDataType ordered
            && ordered.getByteOrder().equals(ByteOrder.BIG_ENDIAN);
    long address =
        data instanceof ContiguousDataset contiguous && !data.isEmpty()
            ? userBlock + contiguous.getDataAddress()
            : Hdf5Array.SCATTERED;
    int chunkRows = data instanceof ChunkedDataset chunked ? chunked.getChunkDimensions()[0] : 0;
    return new Hdf5Array(
        data.getPath().substring(1),
        element(type),
        bigEndian,
        data.getDimensionsAsLong(),
        address,
        chunkRows,
        data instanceof ContiguousDataset && data.isEmpty());
  }

  private static @Nullable ElementType element(DataType type) {
    if (type instanceof FixedPoint whole && whole.getBitPrecision() == 8 * type.getSize()) {
      return ElementType.of((whole.isSigned() ? "i" : "u") + type.getSize()).orElse(null);
    }
    if (type instanceof FloatingPoint real) {
      return switch (type.getSize() + "/" + real.getMantissaSize()) {
        case "2/10" -> ElementType.FLOAT16;
        case "4/23" -> ElementType.FLOAT32;
        case "8/52" -> ElementType.FLOAT64;
        default -> null;
      };
    }
    return null;
  }
}
