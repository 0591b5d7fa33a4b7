package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the Maven enforcer cannot see, since it knows modules and not packages. */
class LayeringTest {
  private static final String ROOT = Main.class.getPackageName().replaceFirst("app$", "");
  private static final Pattern OURS =
      Pattern.compile(Pattern.quote(ROOT) + "([a-z]+(?:\\.[a-z]+)*)\\.[A-Z]");

  /** A source file of the product, with the packages that its code names. */
  private record Source(String module, String ownPackage, Set<String> uses) {}

  private static List<Source> sources() throws IOException {
    List<Source> sources = new ArrayList<>();
    try (Stream<Path> files = Files.walk(Path.of(".."))) {
      for (Path file :
          files
              .filter(path -> path.toString().matches("\\.\\./[a-z-]+/src/main/java/.*\\.java"))
              .toList()) {
        String code = Files.readString(file).replaceAll("(?s)/\\*\\*.*?\\*/", "");
        Matcher own = Pattern.compile("package " + Pattern.quote(ROOT) + "(.*);").matcher(code);
        if (own.find()) {
          sources.add(
              new Source(
                  file.getName(1).toString(),
                  own.group(1),
                  OURS.matcher(code)
                      .results()
                      .map(found -> found.group(1))
                      .collect(Collectors.toSet())));
        }
      }
    }
    assertThat(sources).hasSizeGreaterThan(50);
    return sources;
  }

  /** The SPI's documented names are spread over three packages, which are one unit. */
  private static String unitOf(String name) {
    return name.replaceFirst("^api\\.(config|support)$", "api");
  }

  @Test
  void noPackageDependsOnItselfThroughOthers() throws IOException {
    Map<String, Set<String>> uses = new TreeMap<>();
    for (Source source : sources()) {
      String own = unitOf(source.ownPackage());
      source.uses().stream()
          .map(LayeringTest::unitOf)
          .filter(used -> !used.equals(own))
          .forEach(uses.computeIfAbsent(own, name -> new TreeSet<>())::add);
    }
    // What is left, once those that use none of the others are gone, lies on a cycle or leads to
    // one.
    while (uses.keySet().removeIf(name -> Collections.disjoint(uses.get(name), uses.keySet()))) {
      uses.values().forEach(used -> used.retainAll(uses.keySet()));
    }
    assertThat(uses).isEmpty();
  }

  @Test
  void noPackageIsSplitBetweenModules() throws IOException {
    assertThat(
            sources().stream()
                .collect(
                    Collectors.groupingBy(
                        Source::ownPackage,
                        Collectors.mapping(Source::module, Collectors.toSet()))))
        .allSatisfy((name, modules) -> assertThat(modules).as(name).hasSize(1));
  }

  @Test
  void theConnectionPoolKnowsNothingOfWriting() throws IOException {
    assertThat(sources())
        .filteredOn(source -> source.ownPackage().equals("pool.connections"))
        .isNotEmpty()
        .allSatisfy(
            source ->
                assertThat(source.uses()).allMatch(used -> used.matches("api.*|pool\\.meters")));
  }

  @Test
  void aTransportUsesNothingInternalOfAnotherModule() throws IOException {
    assertThat(sources())
        .filteredOn(
            source -> !source.module().matches("sink-(spark|pipeline)|app-example|benchmarks"))
        .isNotEmpty()
        .allSatisfy(
            source ->
                assertThat(source.uses())
                    .filteredOn(used -> used.contains(".internal"))
                    .allMatch(used -> used.startsWith(source.ownPackage().split("\\.")[0] + ".")));
  }

  // begin needs: jdbc
  @Test
  void eachDatabaseCanBeDeletedWhole() throws IOException {
    List<Source> sources = sources();
    for (String database :
        List.of("jdbc.internal.postgres", "jdbc.internal.mysql", "jdbc.internal.embedded")) {
      assertThat(sources).anyMatch(source -> source.ownPackage().equals(database));
      assertThat(sources)
          .filteredOn(source -> !source.ownPackage().equals(database))
          .noneMatch(source -> source.uses().contains(database));
    }
  }
  // end needs: jdbc
}
