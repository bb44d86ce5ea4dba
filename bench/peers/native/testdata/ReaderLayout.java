import java.lang.reflect.Field;
import sun.misc.Unsafe;

/** Prints how many bytes of a reader lie before its counters, and how many after them. */
public final class ReaderLayout {
  public static void main(String[] args) throws ReflectiveOperationException {
    Field instance = Unsafe.class.getDeclaredField("theUnsafe");
    instance.setAccessible(true);
    Unsafe unsafe = (Unsafe) instance.get(null);
    long firstCounter = Long.MAX_VALUE;
    long lastCounter = 0;
    long lastField = 0;
    for (Class<?> type = Broadcast.Reader.class; type != null; type = type.getSuperclass()) {
      for (Field field : type.getDeclaredFields()) {
        long offset = unsafe.objectFieldOffset(field);
        lastField = Math.max(lastField, offset);
        if (field.getName().equals("sum") || field.getName().equals("left")) {
          firstCounter = Math.min(firstCounter, offset);
          lastCounter = Math.max(lastCounter, offset);
        }
      }
    }
    System.out.println(firstCounter + " " + (lastField - lastCounter));
  }
}
