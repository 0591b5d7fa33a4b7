package dev.sinkpool.tcp;

import dev.sinkpool.api.BadRecordException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Serializable;

/** How the receiver tells where a record ends. Threads share a framing, so it holds no state. */
@FunctionalInterface
public interface Framing extends Serializable {
  /** The record, then LF. A record that holds LF or CR is a bad record. */
  Framing NEWLINE = StandardFraming.NEWLINE;

  /** The record, then NUL, as Graylog's GELF has it. A record that holds NUL is a bad record. */
  Framing NUL = StandardFraming.NUL;

  /** The length as four bytes, big-endian, then the record. */
  Framing LENGTH_PREFIXED = StandardFraming.LENGTH_PREFIXED;

  /** The length in decimal, a space, then the record, as in RFC 6587. An empty record is bad. */
  Framing OCTET_COUNTED = StandardFraming.OCTET_COUNTED;

  /**
   * Writes one frame to a buffer.
   *
   * @throws BadRecordException if the record cannot be framed; what was written is then discarded
   */
  void frame(byte[] record, OutputStream out) throws IOException;
}
