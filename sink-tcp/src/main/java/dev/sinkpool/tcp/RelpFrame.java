package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.Text;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;

/** {@code TXNR SP COMMAND SP DATALEN [SP DATA] LF}, the one frame of RELP. */
record RelpFrame(int transaction, String command, String data) {
  /** Version 1 of the protocol fixes this. */
  static final int MOST_DATA = 128 * 1024;

  private static final int MOST_DIGITS = 9;
  private static final int LONGEST_COMMAND = 32;

  static void write(int transaction, String command, byte[] data, OutputStream out)
      throws IOException {
    out.write(
        (transaction + " " + command + " " + data.length + (data.length > 0 ? " " : ""))
            .getBytes(US_ASCII));
    out.write(data);
    out.write('\n');
  }

  /** Every part has a limit, so a peer that speaks something else costs no memory. */
  static RelpFrame read(InputStream in) throws IOException {
    int transaction = number(word(in, MOST_DIGITS), " ");
    String command = word(in, LONGEST_COMMAND);
    String declared = word(in, MOST_DIGITS);
    int length = number(declared, " \n");
    if (length > MOST_DATA) {
      throw notRelp("a frame of " + length + " bytes");
    }
    boolean ended = declared.endsWith("\n");
    byte[] data = ended ? new byte[0] : in.readNBytes(length);
    if (ended ? length > 0 : next(in) != '\n') {
      throw notRelp("a frame that does not end where it should");
    }
    return new RelpFrame(transaction, command.strip(), new String(data, UTF_8));
  }

  /** The next word, with the space or LF that ends it. */
  private static String word(InputStream in, int longest) throws IOException {
    StringBuilder word = new StringBuilder();
    while (word.length() <= longest) {
      char c = next(in);
      word.append(c);
      if (c == ' ' || c == '\n') {
        return word.toString();
      }
    }
    throw notRelp(Text.quote(word.toString()));
  }

  private static int number(String word, String endings) throws IOException {
    int last = word.length() - 1;
    try {
      if (endings.indexOf(word.charAt(last)) >= 0) {
        return Integer.parseUnsignedInt(word, 0, last, 10);
      }
    } catch (NumberFormatException e) {
      // Reported below.
    }
    throw notRelp(Text.quote(word));
  }

  private static char next(InputStream in) throws IOException {
    int b = in.read();
    if (b < 0) {
      throw new EOFException("the peer closed the connection");
    }
    return (char) b;
  }

  private static IOException notRelp(String what) {
    return new ProtocolException("the peer sent " + what + ", which is not RELP");
  }

  boolean isSuccess() {
    return command.equals("rsp")
        && data.startsWith("200")
        && (data.length() == 3 || data.charAt(3) <= ' ');
  }
}
