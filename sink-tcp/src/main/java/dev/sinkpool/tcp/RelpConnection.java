package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.util.HashMap;
import java.util.Map;
import java.util.function.IntConsumer;

/**
 * A RELP session, which is opened again if it is lost. Commands are pipelined up to a window, and a
 * request waits for every answer.
 */
final class RelpConnection<T> extends RequestConnection<T, byte[]> {
  private static final int LAST_TRANSACTION = 999_999_999;
  private static final int NO_RECORD = -1;

  /** librelp, and so rsyslog, offers 0 although the specification says 1; it accepts either. */
  private static final byte[] OFFERS =
      "relp_version=1\nrelp_software=sinkpool\ncommands=syslog".getBytes(US_ASCII);

  private final Dialer dialer;
  private final Payload<T> payload;
  private final int window;
  private FrameBuffer buffer = new FrameBuffer();

  /** The open commands by their transactions, each with the index of its record. */
  private final Map<Integer, Integer> unanswered = new HashMap<>();

  private volatile Link link;
  private int transaction;

  RelpConnection(Dialer dialer, Payload<T> payload, int window) {
    this.dialer = dialer;
    this.payload = payload;
    this.window = window;
    this.link = dialer.connect(this::greet);
  }

  private Link greet(Link fresh) {
    link = fresh;
    transaction = 0;
    unanswered.clear();
    buffer = new FrameBuffer();
    command("open", OFFERS, NO_RECORD);
    buffer.drainTo(link);
    String accepted = awaitAnswer(none -> {}).data();
    if (!offers(accepted, "relp_version=\\d+")
        || !offers(accepted, "commands=(.*,)?syslog(,.*)?")) {
      throw new FatalException(
          link.endpoint()
              + " does not offer RELP's syslog command: it answered "
              + Text.quote(accepted));
    }
    return fresh;
  }

  private static boolean offers(String answer, String offer) {
    return answer.lines().anyMatch(line -> line.matches(offer));
  }

  @Override
  protected byte[] encode(T record) {
    return payload.of(record).clone();
  }

  @Override
  protected long sizeOf(byte[] data) {
    return data.length;
  }

  @Override
  protected void write(Request<byte[]> request) {
    if (link.isBroken()) {
      link.close();
      link = dialer.connect(this::greet);
    }
    for (int index = 0; index < request.records().size(); index++) {
      command("syslog", request.records().get(index), index);
      if (unanswered.size() >= window) {
        awaitAnswersUntil(window / 2, request::kept);
      } else if (buffer.isFull()) {
        buffer.drainTo(link);
      }
    }
    awaitAnswersUntil(0, request::kept);
  }

  private void command(String name, byte[] data, int index) {
    transaction = transaction % LAST_TRANSACTION + 1;
    unanswered.put(transaction, index);
    var unused = buffer.add((bytes, out) -> RelpFrame.write(transaction, name, bytes, out), data);
  }

  private void awaitAnswersUntil(int left, IntConsumer kept) {
    buffer.drainTo(link);
    while (unanswered.size() > left) {
      var unused = awaitAnswer(kept);
    }
  }

  private RelpFrame awaitAnswer(IntConsumer kept) {
    link.hurryPeer();
    RelpFrame answer = link.read(RelpFrame::read);
    if (answer.command().equals("serverclose")) {
      throw link.failure("the peer is closing the session", null);
    }
    Integer index = unanswered.remove(answer.transaction());
    if (index == null) {
      throw link.failure(
          "the peer answered transaction " + answer.transaction() + ", which is not open", null);
    }
    // RELP has one code for every error, so a full queue cannot be told from a bad record.
    if (!answer.isSuccess()) {
      throw link.failure("the peer answered " + Text.quote(answer.data()), null);
    }
    kept.accept(index);
    return answer;
  }

  /** With no command open, all that a server sends is the hint that it is closing. */
  @Override
  public boolean isAlive() {
    try {
      return !link.probe();
    } catch (TransientException gone) {
      return false;
    }
  }

  @Override
  public void cancel() {
    link.cancel();
  }

  @Override
  public void close() {
    try (Link closing = link) {
      if (!link.isBroken() && unanswered.isEmpty()) {
        command("close", new byte[0], NO_RECORD);
        awaitAnswersUntil(0, none -> {});
      }
    } catch (TransientException gone) {
      // Every record had been acknowledged.
    }
  }
}
