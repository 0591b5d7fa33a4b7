package dev.sinkpool.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.Scratch;
import dev.sinkpool.tcp.Tcp;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;

/** Lines of 100 bytes from one thread, without Spark. */
final class TcpCases {
  private static final List<String> DIFFERENT_LINES =
      IntStream.range(0, 1_000)
          .mapToObj(i -> ("<13>line " + i + " " + "x".repeat(100)).substring(0, 99))
          .toList();

  private TcpCases() {}

  static void run(Bench bench) throws Exception {
    if (bench.wants("tcp-lines")) {
      besideBufferedWriter(bench, lines(bench.scaled(10_000_000)));
    }
    if (bench.wants("relp")) {
      Optional<String> rsyslogd = Daemon.find("rsyslogd");
      if (rsyslogd.isPresent()) {
        relpBesideNewline(bench, lines(bench.scaled(200_000)), rsyslogd.get());
      } else {
        System.out.println("| relp | skipped: rsyslogd is not installed |");
      }
    }
  }

  private static List<String> lines(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> DIFFERENT_LINES.get(i % DIFFERENT_LINES.size()))
        .toList();
  }

  private static void besideBufferedWriter(Bench bench, List<String> lines) throws Exception {
    var expected = new CRC32C();
    lines.forEach(line -> expected.update((line + "\n").getBytes(UTF_8)));
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Function<Race.Work, Race.Side> side =
          work ->
              () -> {
                var received = new FutureTask<>(() -> checksumOfOneConnection(server));
                new Thread(received).start();
                return Race.timed(
                    () -> {
                      work.run();
                      Race.requireArrived(received.get(), expected.getValue());
                    });
              };
      Sink<String> sink = Sink.of("lines", Tcp.to("127.0.0.1", server.getLocalPort()).build());
      bench.race(
          "tcp-lines",
          1.5,
          lines.size(),
          side.apply(
              () -> {
                sink.write(lines);
                Pools.closeAll();
              }),
          side.apply(
              () -> {
                try (var socket = new Socket(server.getInetAddress(), server.getLocalPort());
                    var out =
                        new BufferedWriter(
                            new OutputStreamWriter(socket.getOutputStream(), UTF_8), 64 * 1024)) {
                  for (String line : lines) {
                    out.write(line);
                    out.write('\n');
                  }
                }
              }));
    }
  }

  private static long checksumOfOneConnection(ServerSocket server) throws IOException {
    var checksum = new CRC32C();
    byte[] buffer = new byte[128 * 1024];
    try (Socket client = server.accept()) {
      for (int read; (read = client.getInputStream().read(buffer)) >= 0; ) {
        checksum.update(buffer, 0, read);
      }
    }
    return checksum.getValue();
  }

  /** A run ends when rsyslog has written every line to its file. */
  private static void relpBesideNewline(Bench bench, List<String> lines, String rsyslogd)
      throws Exception {
    int tcp = Ports.free();
    int relp = Ports.free();
    try (Scratch scratch = Scratch.create("bench")) {
      Path received = Files.createFile(scratch.path().resolve("received"));
      Path conf =
          Files.writeString(
              scratch.path().resolve("rsyslog.conf"),
              String.format(
                  Locale.ROOT,
                  """
          module(load="imtcp")
          module(load="imrelp")
          template(name="raw" type="string" string="%%rawmsg%%\\n")
          input(type="imtcp" address="127.0.0.1" port="%d")
          input(type="imrelp" address="127.0.0.1" port="%d")
          action(type="omfile" file="%s" template="raw")
          global(processInternalMessages="off" internalMsg.severity="emerg")
          """,
                  tcp,
                  relp,
                  received));
      Function<Tcp.Builder<String>, Race.Side> side =
          target ->
              () -> {
                long expected = Files.size(received) + 100L * lines.size();
                Instant limit = Instant.now().plusSeconds(60);
                return Race.timed(
                    () -> {
                      Sink.of("syslog", target.build()).write(lines);
                      while (Files.size(received) < expected && Instant.now().isBefore(limit)) {
                        Thread.sleep(1);
                      }
                      Race.requireArrived(Files.size(received), expected);
                    });
              };
      try (var rsyslog =
          new Daemon(
              relp,
              scratch.path().resolve("log"),
              rsyslogd,
              "-n",
              "-iNONE",
              "-f",
              conf.toString())) {
        bench.race(
            "relp",
            0,
            lines.size(),
            side.apply(Tcp.to("127.0.0.1", relp).relp()),
            side.apply(Tcp.to("127.0.0.1", tcp)));
      }
    }
  }
}
