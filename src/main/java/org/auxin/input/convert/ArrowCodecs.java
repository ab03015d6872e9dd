package org.auxin.input.convert;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.compression.AbstractCompressionCodec;
import org.apache.arrow.vector.compression.CompressionCodec;
import org.apache.arrow.vector.compression.CompressionUtil;
import org.apache.arrow.vector.compression.NoCompressionCodec;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;

/** Unpacks Arrow's buffers with the libraries that every Spark has. Spark 3.5 lacks Arrow's own. */
final class ArrowCodecs implements CompressionCodec.Factory {
  @Override
  public CompressionCodec createCodec(CompressionUtil.CodecType type) {
    return type == CompressionUtil.CodecType.NO_COMPRESSION
        ? NoCompressionCodec.INSTANCE
        : new Unpacker(type);
  }

  @SuppressWarnings("MissingOverride") // The Arrow of Spark 3.5 does not ask for this method.
  public CompressionCodec createCodec(CompressionUtil.CodecType type, int level) {
    return createCodec(type);
  }

  private static final class Unpacker extends AbstractCompressionCodec {
    private final CompressionUtil.CodecType type;

    Unpacker(CompressionUtil.CodecType type) {
      this.type = type;
    }

    @Override
    public CompressionUtil.CodecType getCodecType() {
      return type;
    }

    @Override
    protected ArrowBuf doCompress(BufferAllocator memory, ArrowBuf plain) {
      throw new UnsupportedOperationException("Auxin writes no Arrow files.");
    }

    @Override
    protected ArrowBuf doDecompress(BufferAllocator memory, ArrowBuf packed) {
      byte[] bytes = new byte[Math.toIntExact(packed.writerIndex() - Long.BYTES)];
      packed.getBytes(Long.BYTES, bytes);
      InputStream stored = new ByteArrayInputStream(bytes);
      try (InputStream in =
          type == CompressionUtil.CodecType.ZSTD
              ? new ZstdInputStreamNoFinalizer(stored)
              : new FramedLZ4CompressorInputStream(stored)) {
        byte[] plain = in.readNBytes(Math.toIntExact(readUncompressedLength(packed)));
        ArrowBuf buffer = memory.buffer(plain.length);
        buffer.writeBytes(plain);
        return buffer;
      } catch (IOException damage) {
        throw new UncheckedIOException(damage);
      }
    }
  }
}
