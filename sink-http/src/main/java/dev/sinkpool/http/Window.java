package dev.sinkpool.http;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Sends each record in a request of its own, with several under way at once. They start in their
 * order, but a record waits for the one before it with the same URL. After a setback no more are
 * started, so that a server in trouble gets its pause.
 */
final class Window {
  private final Endpoint endpoint;
  private final Request<Pending> request;
  private final Queue<Integer> ready = new PriorityQueue<>();

  /** For a record, the next one with its URL. */
  private final Map<Integer, Integer> followers = new HashMap<>();

  private final Map<Integer, Endpoint.Call> underWay = new LinkedHashMap<>();
  private @Nullable TransientException setback;

  Window(Endpoint endpoint, Request<Pending> request) {
    this.endpoint = endpoint;
    this.request = request;
    Map<String, Integer> lastOfUrl = new HashMap<>();
    for (int i = 0; i < request.records().size(); i++) {
      String url = request.records().get(i).item.place();
      Integer before = url == null ? null : lastOfUrl.put(url, i);
      if (before == null) {
        ready.add(i);
      } else {
        followers.put(before, i);
      }
    }
  }

  /** Gives each record its verdict, or throws the setback that the others are to wait for. */
  void send(int concurrency) {
    try {
      while (!underWay.isEmpty() || (setback == null && !ready.isEmpty())) {
        if (setback == null && !ready.isEmpty() && underWay.size() < concurrency) {
          start(ready.remove());
        } else {
          endpoint.waits.forAny(underWay.values().stream().map(Endpoint.Call::answer));
          List.copyOf(underWay.keySet()).forEach(this::finishIfAnswered);
        }
      }
    } finally {
      underWay.values().forEach(call -> call.answer().cancel(true));
    }
    if (setback != null) {
      throw setback;
    }
  }

  private void start(int index) {
    Pending record = request.records().get(index);
    try {
      underWay.put(index, endpoint.start(List.of(record.item), record.key()));
    } catch (TransientException e) {
      putOff(e);
    }
  }

  private void finishIfAnswered(int index) {
    if (!requireNonNull(underWay.get(index)).answer().isDone()) {
      return;
    }
    SinkException failure;
    try {
      failure = endpoint.finish(requireNonNull(underWay.remove(index))).get(0);
      request.records().get(index).dropKey();
    } catch (BadRecordException | TransientException e) {
      failure = e;
    }
    if (failure instanceof TransientException e) {
      putOff(e);
      return;
    }
    if (failure == null) {
      request.kept(index);
    } else {
      request.refused(index, Text.reason(failure));
    }
    Optional.ofNullable(followers.get(index)).ifPresent(ready::add);
  }

  private void putOff(TransientException failure) {
    if (setback == null || failure.retryAfter().compareTo(setback.retryAfter()) > 0) {
      setback = failure;
    }
  }
}
