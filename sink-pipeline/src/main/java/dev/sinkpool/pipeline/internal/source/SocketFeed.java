package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.input.RecordScanner;
import dev.sinkpool.pipeline.internal.input.RecordText;
import dev.sinkpool.pool.Span;
import dev.sinkpool.spark.internal.delivery.Batch;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The open socket source. The driver reads it, into a buffer that is bounded so that a slow sink
 * slows the sender. Spark's own receiver would take a core, and garble bytes that are not UTF-8.
 */
final class SocketFeed implements Source.Feed {
  private static final Logger log = LoggerFactory.getLogger(SocketFeed.class);
  private static final long MOST_BUFFERED_BYTES = 16 << 20;
  private static final Duration QUIET = Duration.ofSeconds(2);

  /** Opens the socket, at the start and whenever it has ended. */
  interface Connector {
    Socket connect() throws IOException;
  }

  private final JavaStreamingContext spark;
  private final Outputs outputs;
  private final OneTableEach tables;
  private final Connector connector;
  private final String address;
  private final InputFormat format;
  private final boolean once;
  private Socket socket;
  private Thread reader;
  private boolean warned;
  private volatile @Nullable IOException failure;
  private volatile Instant lastLine = Instant.now();

  private List<JsonRecord> buffer = new ArrayList<>();
  private long bufferedBytes;

  SocketFeed(
      JavaStreamingContext spark,
      Outputs outputs,
      Connector connector,
      String address,
      InputFormat format,
      boolean once)
      throws IOException {
    this.spark = spark;
    this.outputs = outputs;
    this.tables = new OneTableEach(new HashMap<>(), outputs.all(), false);
    this.connector = connector;
    this.address = address;
    this.format = format;
    this.once = once;
    this.socket = connector.connect();
    this.reader = startReading(socket);
  }

  private Thread startReading(Socket from) {
    String origin = address + ", line ";
    JsonRecord.Place place = index -> origin + (index + 1);
    Thread thread =
        Deadline.daemon(
            () -> {
              try (from) {
                RecordScanner texts =
                    RecordScanner.of(
                        from.getInputStream(), format.encoding(), false, 0, format.maxRecordSize());
                for (RecordText text; (text = texts.next()) != null; ) {
                  put(
                      text.record(place),
                      Math.min(format.maxRecordSize(), text.end() - text.start()));
                }
              } catch (IOException | InterruptedException e) {
                failure =
                    new IOException(
                        "the connection to the source at " + address + " failed: " + Text.reason(e),
                        e);
              }
            },
            "sinkpool-socket-source");
    thread.start();
    return thread;
  }

  private synchronized void put(JsonRecord record, long size) throws InterruptedException {
    while (bufferedBytes >= MOST_BUFFERED_BYTES) {
      wait();
    }
    buffer.add(record);
    bufferedBytes += size + 64; // what the objects cost
    lastLine = Instant.now();
  }

  private synchronized List<JsonRecord> take() {
    List<JsonRecord> taken = buffer;
    buffer = new ArrayList<>();
    bufferedBytes = 0;
    notifyAll();
    return taken;
  }

  @Override
  public boolean deliver() throws IOException {
    boolean ended = !reader.isAlive();
    boolean idle = !writeBuffer();
    IOException broken = failure;
    if (ended && broken != null) {
      if (once) {
        throw broken;
      }
      failure = null;
      log.warn("{}", broken.getMessage());
    }
    if (ended && !once) {
      reconnect();
    }
    return ended || (idle && lastLine.plus(QUIET).isBefore(Instant.now()));
  }

  private boolean writeBuffer() throws IOException {
    List<JsonRecord> records = take();
    if (!records.isEmpty()) {
      // In the closure, since Spark may be set to copy a collection with Kryo, which cannot.
      JavaRDD<JsonRecord> batch =
          spark.sparkContext().parallelize(List.of(0), 1).flatMap(only -> records.iterator());
      outputs.writeBatch(
          output ->
              output.write(
                  new Batch<>(output.destination()),
                  tables.guard(output, batch),
                  List.of(new Span("socket", address, 0, 0))));
    }
    return !records.isEmpty();
  }

  private void reconnect() {
    try {
      socket = connector.connect();
      reader = startReading(socket);
      warned = false;
    } catch (IOException e) {
      if (!warned) {
        log.warn("{}; trying again with each batch", e.getMessage());
      }
      warned = true;
    }
  }

  @Override
  public void drain() throws IOException {
    try {
      socket.shutdownInput(); // Unlike closing, this lets a last line without a break through.
    } catch (IOException alreadyEnded) {
      log.debug("the source's connection had ended", alreadyEnded);
    }
    for (boolean ended = false; !ended; ) {
      ended = !reader.isAlive();
      writeBuffer();
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
