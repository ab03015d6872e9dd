package org.auxin.input.source;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.image.EncodedImage;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Compression;
import org.jspecify.annotations.Nullable;

/** The file formats, and how to tell them apart. */
public enum Format {
  FVECS,
  BVECS,
  IVECS,
  FBIN,
  U8BIN,
  I8BIN,
  IBIN,
  IDX,
  NPY,
  NPZ,
  HDF5,
  CSV,
  JSONL,
  LIBSVM,
  PARQUET,
  ORC,
  AVRO;

  /** The signatures of zip, xls and xz. */
  private static final List<String> CONTAINERS = List.of("PK\3\4", "\320\317\21\340", "\3757zXZ");

  /** The format that the user named, or that the file's first bytes or its name show. */
  public static Optional<Format> evident(ByteSource file, ReadOptions options) throws IOException {
    Optional<String> chosen = options.get(InputOption.FORMAT);
    if (chosen.isPresent()) {
      String name = chosen.get().equals("tsv") ? "csv" : chosen.get();
      return Arrays.stream(values())
          .filter(format -> format.name().equalsIgnoreCase(name))
          .findFirst();
    }
    return Optional.ofNullable(marked(file));
  }

  /** The file's name in capitals, without the ending of a compression. */
  public static String plainName(ByteSource file) {
    return file.name()
        .toUpperCase(Locale.ROOT)
        .replaceFirst("(\\.CROP_NB_\\d+)?" + Compression.SUFFIX + "?$", "");
  }

  /**
   * Content decides, except for the vecs and big-ann formats, which have nothing but their name.
   */
  private static @Nullable Format marked(ByteSource file) throws IOException {
    String name = plainName(file);
    byte[] head = file.head(8);
    if (marksNpy(head)) {
      return NPY;
    }
    for (Format format : List.of(FVECS, BVECS, IVECS, FBIN, U8BIN, I8BIN, IBIN, NPZ)) {
      if (name.endsWith("." + format.name())) {
        return format;
      }
    }
    String start = new String(head, StandardCharsets.ISO_8859_1);
    if (name.endsWith(".PARQUET") || start.startsWith("PAR1\25")) {
      return PARQUET;
    }
    if (name.endsWith(".AVRO") || start.startsWith("Obj\1")) {
      return AVRO;
    }
    // A table's first column may be called ORC, but no text goes on with a control character.
    if (name.endsWith(".ORC") || start.matches("(?s)ORC.*[\\x00-\\x08\\x0e-\\x1f].*")) {
      return ORC;
    }
    if (start.startsWith("\211HDF") || name.endsWith(".HDF5") || name.endsWith(".H5")) {
      return HDF5;
    }
    if (name.endsWith(".NPY")) {
      return NPY;
    }
    if (marksIdx(head) || name.endsWith("-UBYTE")) {
      return IDX;
    }
    if (EncodedImage.begins(file.head(Compression.HEAD_BYTES))) {
      throw UserException.of(
          "%s is an image, but most files here are not named as images are. Name only the images, as by 'photos/*/*.jpg', or add --set input.format=image.",
          file.name());
    }
    if (CONTAINERS.stream().anyMatch(start::startsWith)) {
      throw UserException.of(
          "%s is an archive, or a workbook of another kind than xlsx. Unpack it, or export it as xlsx, CSV, npy or"
              + " Parquet; gzip, bzip2 and zstd are read directly.",
          file.name());
    }
    return name.endsWith(".LIBSVM") || name.endsWith(".SVM")
        ? LIBSVM
        : name.matches(".*\\.(JSON|JSONL|NDJSON)") ? JSONL : null;
  }

  public static boolean marksNpy(byte[] head) {
    return new String(head, StandardCharsets.ISO_8859_1).startsWith("\u0093NUMPY");
  }

  public static boolean marksIdx(byte[] head) {
    return head.length >= 4
        && head[0] == 0
        && head[1] == 0
        && head[2] >= 8
        && head[2] <= 14
        && head[2] != 10
        && head[3] > 0;
  }
}
