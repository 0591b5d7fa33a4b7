package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.xbean.asm9.ClassReader;
import org.apache.xbean.asm9.ClassVisitor;
import org.apache.xbean.asm9.Handle;
import org.apache.xbean.asm9.MethodVisitor;
import org.apache.xbean.asm9.Opcodes;
import org.apache.xbean.asm9.Type;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * One jar serves each version of Spark and Scala, so all that its classes call must be there in
 * each. {@code -Pspark4} runs this against the other one.
 */
@Tag("always")
class LinkageTest {
  private record Call(String owner, String name, String descriptor, boolean isOfInterface) {}

  @Test
  void everyMethodOfSparkAndScalaThatIsCalledExists() throws Exception {
    Set<Call> calls = new HashSet<>();
    Path classes = Path.of(Sinks.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (Stream<Path> files = Files.walk(classes)) {
      for (Path file : files.filter(it -> it.toString().endsWith(".class")).toList()) {
        new ClassReader(Files.readAllBytes(file)).accept(collecting(calls), 0);
      }
    }
    calls.removeIf(call -> !call.owner().matches("(scala|org/apache/spark)/.*"));

    assertThat(calls).hasSizeGreaterThan(100).filteredOn(call -> !links(call)).isEmpty();
  }

  private static ClassVisitor collecting(Set<Call> calls) {
    MethodVisitor code =
        new MethodVisitor(Opcodes.ASM9) {
          @Override
          public void visitMethodInsn(
              int opcode, String owner, String name, String descriptor, boolean isOfInterface) {
            calls.add(new Call(owner, name, descriptor, isOfInterface));
          }

          @Override
          public void visitInvokeDynamicInsn(
              String name, String descriptor, Handle bootstrap, Object... arguments) {
            for (Object argument : arguments) {
              if (argument instanceof Handle method) {
                calls.add(
                    new Call(
                        method.getOwner(),
                        method.getName(),
                        method.getDesc(),
                        method.isInterface()));
              }
            }
          }
        };
    return new ClassVisitor(Opcodes.ASM9) {
      @Override
      public MethodVisitor visitMethod(
          int access, String name, String descriptor, String signature, String[] exceptions) {
        return code;
      }
    };
  }

  private static boolean links(Call call) {
    try {
      Class<?> owner =
          Class.forName(call.owner().replace('/', '.'), false, LinkageTest.class.getClassLoader());
      Stream<String> descriptors =
          call.name().equals("<init>")
              ? Stream.of(owner.getDeclaredConstructors()).map(Type::getConstructorDescriptor)
              : Stream.concat(Stream.of(owner.getMethods()), Stream.of(Object.class.getMethods()))
                  .filter(method -> method.getName().equals(call.name()))
                  .map(Type::getMethodDescriptor);
      return owner.isInterface() == call.isOfInterface()
          && descriptors.anyMatch(call.descriptor()::equals);
    } catch (ClassNotFoundException e) {
      return false;
    }
  }
}
