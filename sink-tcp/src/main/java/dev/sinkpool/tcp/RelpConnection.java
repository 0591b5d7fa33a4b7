package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.util.ArrayDeque;
import java.util.Deque;

/** A RELP session. Commands are pipelined up to a window, and a flush waits for every answer. */
final class RelpConnection<T> implements Connection<T> {
  private static final int LAST_TRANSACTION = 999_999_999;

  /** librelp, and so rsyslog, offers 0 although the specification says 1; it accepts either. */
  private static final byte[] OFFERS =
      "relp_version=1\nrelp_software=sinkpool\ncommands=syslog".getBytes(US_ASCII);

  private final Link link;
  private final Payload<T> payload;
  private final int window;
  private final FrameBuffer buffer = new FrameBuffer();
  private final Deque<Integer> unanswered = new ArrayDeque<>();
  private int transaction;
  private long unflushedBytes;

  RelpConnection(Link link, Payload<T> payload, int window) {
    this.link = link;
    this.payload = payload;
    this.window = window;
    command("open", OFFERS);
    buffer.drainTo(link);
    String accepted = awaitAnswer().data();
    if (!offers(accepted, "relp_version=\\d+")
        || !offers(accepted, "commands=(.*,)?syslog(,.*)?")) {
      throw new FatalException(
          link.endpoint()
              + " does not offer RELP's syslog command: it answered "
              + Text.quote(accepted));
    }
  }

  private static boolean offers(String answer, String offer) {
    return answer.lines().anyMatch(line -> line.matches(offer));
  }

  @Override
  public void send(T record) {
    unflushedBytes += command("syslog", payload.of(record));
    if (unanswered.size() >= window) {
      awaitAnswersUntil(window / 2);
    } else if (buffer.isFull()) {
      buffer.drainTo(link);
    }
  }

  private int command(String name, byte[] data) {
    transaction = transaction % LAST_TRANSACTION + 1;
    unanswered.add(transaction);
    return buffer.add((bytes, out) -> RelpFrame.write(transaction, name, bytes, out), data);
  }

  private void awaitAnswersUntil(int left) {
    buffer.drainTo(link);
    while (unanswered.size() > left) {
      var unused = awaitAnswer();
    }
  }

  private RelpFrame awaitAnswer() {
    link.hurryPeer();
    RelpFrame answer = link.read(RelpFrame::read);
    if (answer.command().equals("serverclose")) {
      throw link.failure("the peer is closing the session", null);
    }
    if (!unanswered.remove(answer.transaction())) {
      throw link.failure(
          "the peer answered transaction " + answer.transaction() + ", which is not open", null);
    }
    // RELP has one code for every error, so a full queue cannot be told from a bad record.
    if (!answer.isSuccess()) {
      throw link.failure("the peer answered " + Text.quote(answer.data()), null);
    }
    return answer;
  }

  @Override
  public void flush() {
    awaitAnswersUntil(0);
    unflushedBytes = 0;
  }

  @Override
  public void commit() {
    flush();
  }

  @Override
  public long unflushedBytes() {
    return unflushedBytes;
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
  public void close() {
    try (link) {
      if (!link.isBroken() && unanswered.isEmpty()) {
        command("close", new byte[0]);
        awaitAnswersUntil(0);
      }
    } catch (TransientException gone) {
      // Every record had been acknowledged.
    }
  }
}
