package dev.sinkpool.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigIncludeContext;
import com.typesafe.config.ConfigIncluder;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigOriginFactory;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigSyntax;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.input.Encoding;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.zip.GZIPInputStream;

/** Reads a HOCON file in whatever form of Unicode it was saved. */
public final class PipelineFile {
  private static final int LARGEST = 4 << 20;

  private static final Set<String> KEYS =
      Set.of(
          "source", "sinks", "batch-interval", "state-dir", "dead-letter-dir", "metrics", "spark");

  private PipelineFile() {}

  /** The file's {@code sinkpool} block. Other blocks may be there, for substitutions. */
  public static ConfigBlock read(Path file) {
    try {
      ConfigBlock top =
          ConfigBlock.of(parse(file).resolve(), requireNonNull(file.toAbsolutePath().getParent()));
      for (String key : top.keys()) {
        if (KEYS.contains(key)) {
          throw top.invalid(key, "it belongs inside sinkpool { }");
        }
      }
      return top.require("sinkpool").block("sinkpool");
    } catch (IOException e) {
      throw new InvalidSettingException("cannot read " + file + ": " + Text.reason(e));
    } catch (ConfigException e) {
      throw new InvalidSettingException(Text.reason(e));
    }
  }

  private static Config parse(Path file) throws IOException {
    byte[] saved = readLimited(Files.newInputStream(file));
    boolean isGzip = saved.length > 2 && saved[0] == 0x1F && saved[1] == (byte) 0x8B;
    byte[] bytes =
        isGzip ? readLimited(new GZIPInputStream(new ByteArrayInputStream(saved))) : saved;
    String text =
        new String(bytes, Encoding.of(bytes, Encoding.UTF_8).charset())
            .replaceFirst("^\uFEFF", "")
            .replaceAll("\r\n?", "\n")
            .replaceFirst("\\x1A\\z", "");
    var options =
        ConfigParseOptions.defaults()
            .setSyntax(ConfigSyntax.CONF)
            .setOriginDescription(String.valueOf(file.getFileName()));
    try {
      return requireDecoded(ConfigFactory.parseString(text, options.setIncluder(new Beside(file))));
    } catch (ConfigException.Parse e) {
      // The parser quotes what it stumbled over, which may be part of a password.
      int line = e.origin() == null ? 1 : e.origin().lineNumber();
      String near = text.lines().skip(Math.max(0, line - 2)).limit(2).collect(Collectors.joining());
      throw Redaction.isConfidential(near + e.getMessage())
          ? new InvalidSettingException(
              requireNonNullElse(e.origin(), ConfigOriginFactory.newSimple(file.toString()))
                      .description()
                  + ": this is not valid HOCON; write KEY = VALUE, and put a value with special characters in double quotes")
          : e;
    }
  }

  /** Bytes of a legacy code page do no harm in a comment, but would garble a key or a value. */
  private static Config requireDecoded(Config config) {
    for (var entry : config.entrySet()) {
      if ((entry.getKey() + entry.getValue().render(ConfigRenderOptions.concise()))
          .contains("\uFFFD")) {
        throw new InvalidSettingException(
            entry.getValue().origin().description()
                + ": "
                + entry.getKey()
                + " holds bytes that are not UTF-8; save the file as UTF-8");
      }
    }
    return config;
  }

  private static byte[] readLimited(InputStream in) throws IOException {
    try (in) {
      byte[] bytes = in.readNBytes(LARGEST + 1);
      if (bytes.length > LARGEST) {
        throw new IOException("it is over 4 MiB, and so hardly a configuration");
      }
      return bytes;
    }
  }

  /** Finds an included file beside the one that names it. Unlike in plain HOCON, it must exist. */
  private record Beside(Path file) implements ConfigIncluder {
    @Override
    public ConfigIncluder withFallback(ConfigIncluder fallback) {
      return this;
    }

    @Override
    public ConfigObject include(ConfigIncludeContext context, String name) {
      var options = ConfigParseOptions.defaults().setAllowMissing(false);
      return ConfigFactory.parseFileAnySyntax(
              file.resolveSibling(name).toAbsolutePath().toFile(), options)
          .root();
    }
  }
}
