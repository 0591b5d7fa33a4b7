package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.api.FatalException;
import org.postgresql.util.PGBinaryObject;
import org.postgresql.util.PGobject;

/** An array that is already encoded, as a parameter for pgjdbc. */
final class BinaryArray extends PGobject implements PGBinaryObject {
  private static final long serialVersionUID = 1L;

  private final transient BinaryEncoder encoded;

  BinaryArray(String elementType, BinaryEncoder encoded) {
    this.encoded = encoded;
    setType("_" + elementType);
  }

  @Override
  public int lengthInBytes() {
    return encoded.size();
  }

  @Override
  public void toBytes(byte[] target, int offset) {
    System.arraycopy(encoded.buffer(), 0, target, offset, encoded.size());
  }

  @Override
  public void setByteValue(byte[] value, int offset) {
    throw new UnsupportedOperationException("it is only ever sent");
  }

  /** The driver asks for text only if its settings forbid binary parameters. */
  @Override
  public String getValue() {
    throw new FatalException(
        "the driver's binaryTransfer settings forbid binary arrays; remove them, or set bulk = false");
  }
}
