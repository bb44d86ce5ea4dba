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

  /*
   * Readers are allocated side by side, so their counters need padding. The JVM orders the fields of
   * one class as it likes, and moves an int into the gap after the object's header. It cannot move
   * a long ahead of the longs of a superclass.
   */
  static class LeadingPadding {
    long a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15;
  }

  static class Counters extends LeadingPadding {
    long sum;
    long left;
  }

  static final class Reader extends Counters implements EventHandler<Slot> {
    long b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, b10, b11, b12, b13, b14, b15;
    CountDownLatch done;
    CountDownLatch nextStart;

    @Override
    public void onEvent(Slot slot, long sequence, boolean endOfBatch) throws InterruptedException {
      sum += slot.value;
      if (--left == 0) sleepUntilNextIteration();
    }

    /* A reader that went back to the ring would spin through the turns of the other subjects. */
    private void sleepUntilNextIteration() throws InterruptedException {
      CountDownLatch start = nextStart;
      done.countDown();
      start.await();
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

    CountDownLatch nextStart = new CountDownLatch(1);
    for (Scanner input = new Scanner(System.in); input.hasNextInt(); ) {
      int count = input.nextInt();
      CountDownLatch done = new CountDownLatch(readers.length);
      CountDownLatch thisStart = nextStart;
      nextStart = new CountDownLatch(1);
      for (Reader reader : readers) {
        reader.sum = 0;
        reader.left = count;
        reader.done = done;
        reader.nextStart = nextStart;
      }
      thisStart.countDown();
      long start = System.nanoTime();
      for (long writer = 0; writer < writers; writer++) {
        int first = 1 + (int) (count * writer / writers);
        int end = 1 + (int) (count * (writer + 1) / writers);
        pool.execute(() -> write(ring, first, end, batch));
      }
      if (!done.await(60, TimeUnit.SECONDS)) throw new IllegalStateException("the iteration hangs");
      StringBuilder answer = new StringBuilder().append(System.nanoTime() - start);
      for (Reader reader : readers) answer.append(' ').append(reader.sum & 0xffffffffL);
      System.out.println(answer);
    }
  }
}
