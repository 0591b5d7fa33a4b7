package dev.sinkpool.spark.internal.versions;

import java.util.Iterator;

/** Scala's own converters differ between 2.12 and 2.13, and one jar serves both. */
public final class ScalaIterator<E> implements Iterator<E> {
  private final scala.collection.Iterator<E> elements;

  private ScalaIterator(scala.collection.Iterator<E> elements) {
    this.elements = elements;
  }

  public static <E> Iterator<E> asJava(scala.collection.Iterator<E> elements) {
    return new ScalaIterator<>(elements);
  }

  @Override
  public boolean hasNext() {
    return elements.hasNext();
  }

  @Override
  public E next() {
    return elements.next();
  }
}
