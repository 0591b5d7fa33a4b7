package dev.sinkpool.spark;

import java.util.Iterator;

/** Scala's own converters differ between 2.12 and 2.13, and one jar serves both. */
final class ScalaIterator<E> implements Iterator<E> {
  private final scala.collection.Iterator<E> elements;

  private ScalaIterator(scala.collection.Iterator<E> elements) {
    this.elements = elements;
  }

  static <E> Iterator<E> asJava(scala.collection.Iterator<E> elements) {
    return new ScalaIterator<>(elements);
  }

  /** The elements of a Seq that a method returns. Its type differs too, so it is called by name. */
  @SuppressWarnings("unchecked")
  static <E> Iterator<E> of(Object owner, String method) {
    try {
      return asJava(
          ((scala.collection.Iterable<E>) owner.getClass().getMethod(method).invoke(owner))
              .iterator());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this version of Spark has no " + method, e);
    }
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
