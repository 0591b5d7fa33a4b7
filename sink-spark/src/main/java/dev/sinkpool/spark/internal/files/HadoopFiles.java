package dev.sinkpool.spark.internal.files;

import dev.sinkpool.api.Secret;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.apache.spark.deploy.SparkHadoopUtil;

/** Files that appear whole or not at all, on any file system that Hadoop knows. */
public final class HadoopFiles {
  private HadoopFiles() {}

  /** With Spark's settings and these on top. The local one writes no checksum files. */
  public static FileSystem of(URI directory, Map<String, Secret> settings) throws IOException {
    SparkEnv spark = SparkEnv.get();
    Configuration conf =
        SparkHadoopUtil.get().newConfiguration(spark == null ? new SparkConf() : spark.conf());
    settings.forEach((name, value) -> conf.set(name, value.reveal()));
    FileSystem files = FileSystem.get(directory, conf);
    return files instanceof LocalFileSystem checksummed ? checksummed.getRawFileSystem() : files;
  }

  /** A hidden name, which Spark's readers pass over. */
  public static Path draftIn(Path directory) {
    return new Path(directory, "." + UUID.randomUUID() + ".tmp");
  }

  /** A new file that only its owner may read. */
  public static FSDataOutputStream createPrivate(FileSystem files, Path file) throws IOException {
    return files.create(
        file,
        new FsPermission("600"),
        true,
        1 << 16,
        files.getDefaultReplication(file),
        files.getDefaultBlockSize(file),
        null);
  }

  /** Closes the draft, makes it durable, and puts it in the target's place. */
  public static void publish(FileSystem files, FSDataOutputStream out, Path draft, Path target)
      throws IOException {
    try (out) {
      if (out.hasCapability("hsync")) {
        out.hsync();
      }
    }
    if (files.getUri().getScheme().equals("file")) {
      DurableFiles.publish(new File(draft.toUri()).toPath(), new File(target.toUri()).toPath());
    } else if (files.exists(target)) {
      FileContext.getFileContext(files.getUri(), files.getConf())
          .rename(draft, target, Options.Rename.OVERWRITE);
    } else if (!files.rename(draft, target)) {
      throw new IOException("a draft could not be renamed to " + target.getName());
    }
  }
}
