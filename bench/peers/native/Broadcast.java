import com.lmax.disruptor.EventHandler;
import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.WaitStrategy;
import com.lmax.disruptor.YieldingWaitStrategy;
import com.lmax.disruptor.dsl.Disruptor;
import com.lmax.disruptor.dsl.ProducerType;
import com.lmax.disruptor.util.DaemonThreadFactory;
import java.util.Scanner;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * Writers send 1..count through the LMAX Disruptor, and every reader sums them all. It talks to
 * the runner as the C drivers do (see driver.h), with one checksum for each reader.
 *
 * <p>usage: Broadcast WRITERS READERS CAPACITY BATCH
 */
public final class Broadcast {
  static final class Slot {
    int value;
  }

  static final class Reader implements EventHandler<Slot> {
    // Readers are allocated side by side; these keep their sums on separate cache lines.
    long p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14, p15;
    int sum;
    int left;
    CountDownLatch done;

    @Override
    public void onEvent(Slot slot, long sequence, boolean endOfBatch) {
      sum += slot.value;
      if (--left == 0) done.countDown();
    }
  }

  static void write(RingBuffer<Slot> ring, int first, int end, int batch) {
    if (batch == 1) {
      for (int value = first; value < end; value++) {
        long sequence = ring.next();
        ring.get(sequence).value = value;
        ring.publish(sequence);
      }
      return;
    }
    for (int value = first; value < end; ) {
      int length = Math.min(batch, end - value);
      long high = ring.next(length);
      long low = high - length + 1;
      for (long sequence = low; sequence <= high; sequence++) ring.get(sequence).value = value++;
      ring.publish(low, high);
    }
  }

  public static void main(String[] args) throws InterruptedException {
    int writers = Integer.parseInt(args[0]);
    Reader[] readers = new Reader[Integer.parseInt(args[1])];
    int capacity = Integer.parseInt(args[2]);
    int batch = Integer.parseInt(args[3]);

    ProducerType producers = writers == 1 ? ProducerType.SINGLE : ProducerType.MULTI;
    // It measured faster than blocking, sleeping and spinning, with a core for each thread or not.
    WaitStrategy waiting = new YieldingWaitStrategy();
    Disruptor<Slot> disruptor =
        new Disruptor<>(Slot::new, capacity, DaemonThreadFactory.INSTANCE, producers, waiting);
    for (int i = 0; i < readers.length; i++) readers[i] = new Reader();
    disruptor.handleEventsWith(readers);
    RingBuffer<Slot> ring = disruptor.start();
    ExecutorService pool = Executors.newFixedThreadPool(writers, DaemonThreadFactory.INSTANCE);

    for (Scanner input = new Scanner(System.in); input.hasNextInt(); ) {
      int count = input.nextInt();
      CountDownLatch done = new CountDownLatch(readers.length);
      for (Reader reader : readers) {
        reader.sum = 0;
        reader.left = count;
        reader.done = done;
      }
      long start = System.nanoTime();
      for (long writer = 0; writer < writers; writer++) {
        int first = 1 + (int) (count * writer / writers);
        int end = 1 + (int) (count * (writer + 1) / writers);
        pool.execute(() -> write(ring, first, end, batch));
      }
      if (!done.await(60, TimeUnit.SECONDS)) throw new IllegalStateException("the iteration hangs");
      StringBuilder answer = new StringBuilder().append(System.nanoTime() - start);
      for (Reader reader : readers) answer.append(' ').append(Integer.toUnsignedLong(reader.sum));
      System.out.println(answer);
    }
  }
}
