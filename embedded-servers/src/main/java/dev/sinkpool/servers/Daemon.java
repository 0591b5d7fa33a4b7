package dev.sinkpool.servers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** A server from the operating system's packages, run in the foreground until it is closed. */
public final class Daemon implements AutoCloseable {
  private final Process process;

  /** Starts the command, with its output in the log, and waits until it listens on the port. */
  public Daemon(int port, Path log, String... command) throws IOException {
    process =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    Instant limit = Instant.now().plusSeconds(60);
    while (!Ports.isOpen(port)) {
      if (!process.isAlive() || Instant.now().isAfter(limit)) {
        close();
        throw new IOException(command[0] + " did not start: " + Files.readString(log));
      }
      LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
    }
  }

  /** Where a program is installed, if it is. */
  public static Optional<String> find(String program) {
    return Stream.of((System.getenv("PATH") + ":/usr/sbin").split(":"))
        .map(directory -> Path.of(directory, program))
        .filter(Files::isExecutable)
        .map(Path::toString)
        .findFirst();
  }

  public long pid() {
    return process.pid();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
