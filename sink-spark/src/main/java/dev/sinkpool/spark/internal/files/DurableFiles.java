package dev.sinkpool.spark.internal.files;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** Replaces files in such a way that a crash leaves the old one or the new one. */
public final class DurableFiles {
  private DurableFiles() {}

  /** Forces a draft to disk, and renames it within its directory. */
  public static void publish(Path draft, Path target) throws IOException {
    try (FileChannel file = FileChannel.open(draft, StandardOpenOption.WRITE)) {
      file.force(true);
    }
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    try (FileChannel directory = FileChannel.open(target.toAbsolutePath().getParent())) {
      directory.force(true);
    } catch (IOException unsupported) {
      // Some file systems cannot force a directory, and keep its entries by themselves.
    }
  }
}
