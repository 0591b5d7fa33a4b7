package dev.sinkpool.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.JsonText;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A record as named values, for data that has no Java class: a JSON object or a Spark row.
 *
 * <p>A field that is present with a null value differs from a field that is absent.
 */
public final class Fields implements Serializable {
  private static final long serialVersionUID = 2L;

  private static final String[] NO_NAMES = {};

  /** Records mostly share their names, and then share this copy of them too. */
  private static volatile SharedNames lastNames = new SharedNames(List.of());

  /** An array, because Kryo cannot rebuild an immutable list. */
  private final String[] storedNames;

  private transient volatile @Nullable Object @Nullable [] lazyValues;
  private final @Nullable Object @Nullable [] values;
  private final transient @Nullable FieldSource source;
  private transient @Nullable List<String> names;

  /**
   * Whether its maker can still change its values. That holds for no view and no serialized copy.
   */
  final transient boolean canChange;

  private static final class SharedNames {
    final List<String> list;
    final String[] array;

    SharedNames(List<String> list) {
      this.list = list;
      this.array = list.toArray(String[]::new);
    }
  }

  @SuppressWarnings({"ReferenceEquality", "StaticAssignmentInConstructor"}) // A cache of one entry.
  private Fields(List<String> names, @Nullable Object[] values) {
    SharedNames shared = lastNames;
    if (shared.list != names) {
      shared = new SharedNames(names);
      lastNames = shared;
    }
    this.storedNames = shared.array;
    this.names = names;
    this.values = values;
    this.source = null;
    this.canChange = true;
  }

  private Fields(FieldSource source) {
    this.storedNames = NO_NAMES;
    this.names = source.names();
    this.values = null;
    this.source = source;
    this.canChange = false;
  }

  /**
   * Pairs names with values. The array is kept, not copied. Records that share one immutable list
   * of names are matched to their target fastest.
   *
   * @throws IllegalArgumentException if the two differ in number
   */
  public static Fields of(List<String> names, @Nullable Object... values) {
    if (names.size() != values.length) {
      throw new IllegalArgumentException(
          values.length + " values were given for the fields " + names);
    }
    return new Fields(List.copyOf(names), values);
  }

  /** The entries of a map, in its order. */
  public static Fields of(Map<String, ? extends @Nullable Object> fields) {
    return of(List.copyOf(fields.keySet()), fields.values().toArray());
  }

  /** A view, for handing a record to a sink. It is not for a shuffle, since Kryo cannot copy it. */
  public static Fields viewOf(FieldSource source) {
    return new Fields(source);
  }

  /** The names, in order. */
  public List<String> names() {
    List<String> known = names;
    if (known == null) {
      known = List.of(storedNames);
      names = known;
    }
    return known;
  }

  /** The value of the field at a position in {@link #names}. */
  public @Nullable Object get(int index) {
    return values()[index];
  }

  /** The value of the field with exactly this name; null if it is null or absent. */
  public @Nullable Object get(String name) {
    int index = names().indexOf(name);
    return index < 0 ? null : values()[index];
  }

  /** Hands each value to the visitor. For a view, that is faster than {@link #get(int)}. */
  public void read(FieldVisitor visitor) {
    if (source != null) {
      source.read(visitor);
      return;
    }
    @Nullable Object[] all = values();
    for (int i = 0; i < all.length; i++) {
      visitor.visit(i, all[i]);
    }
  }

  /** What this is a view of, if it is one. */
  public Optional<FieldSource> source() {
    return Optional.ofNullable(source);
  }

  /** Whether this comes from a change stream, and says that the row with its key is gone. */
  public boolean isDeletion() {
    return source != null && source.isDeletion();
  }

  /**
   * The record as JSON in UTF-8: byte for byte as it was read, or else as {@link #toString} has it.
   */
  public byte[] toJson() {
    return source().flatMap(FieldSource::json).orElseGet(() -> JsonText.of(this).getBytes(UTF_8));
  }

  private @Nullable Object[] values() {
    @Nullable Object[] known = values != null ? values : lazyValues;
    if (known == null) {
      known =
          requireNonNull(source, "a view of a record has lost its source, as it does under Kryo")
              .values();
      lazyValues = known;
    }
    return known;
  }

  private Object writeReplace() {
    return source == null ? this : new Fields(names(), values());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Fields that
        && names().equals(that.names())
        && Arrays.deepEquals(values(), that.values());
  }

  @Override
  public int hashCode() {
    return 31 * names().hashCode() + Arrays.deepHashCode(values());
  }

  /** The fields as a JSON object. Bytes are in Base64, and values that JSON lacks are strings. */
  @Override
  public String toString() {
    return JsonText.shown(this);
  }
}
