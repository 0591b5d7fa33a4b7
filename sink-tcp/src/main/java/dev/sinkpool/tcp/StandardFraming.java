package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sinkpool.api.BadRecordException;
import java.io.IOException;
import java.io.OutputStream;

/** The framings that come with the transport. */
enum StandardFraming implements Framing {
  NEWLINE {
    @Override
    public void frame(byte[] record, OutputStream out) throws IOException {
      // Many receivers end a line at CR too, or strip it.
      if (LineBreaks.occurIn(record)) {
        throw new BadRecordException(
            "it holds a line break, which newline framing would turn into a second record");
      }
      out.write(record);
      out.write('\n');
    }
  },

  NUL {
    @Override
    public void frame(byte[] record, OutputStream out) throws IOException {
      for (byte b : record) {
        if (b == 0) {
          throw new BadRecordException(
              "it holds a NUL byte, which NUL framing would turn into a second record");
        }
      }
      out.write(record);
      out.write(0);
    }
  },

  LENGTH_PREFIXED {
    @Override
    public void frame(byte[] record, OutputStream out) throws IOException {
      for (int shift = 24; shift >= 0; shift -= 8) {
        out.write(record.length >>> shift);
      }
      out.write(record);
    }
  },

  OCTET_COUNTED {
    @Override
    public void frame(byte[] record, OutputStream out) throws IOException {
      if (record.length == 0) {
        throw new BadRecordException("it is empty, and octet counting has no frame of length 0");
      }
      out.write((record.length + " ").getBytes(US_ASCII));
      out.write(record);
    }
  }
}
