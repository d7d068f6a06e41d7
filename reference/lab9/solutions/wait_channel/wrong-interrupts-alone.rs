//! Guards the count by turning interrupts off, as on one processor.
//! Diagnosis: data-race

use synclab::Semaphore;
use synclab::kernel::{self, IrqCell, WaitChannel};

pub struct ChannelSemaphore {
    permits: IrqCell<usize>,
    sleepers: WaitChannel,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: IrqCell::new(permits), sleepers: WaitChannel::new() }
    }

    fn down(&self) {
        let _off = kernel::interrupts_off();
        while !self.try_down() {
            self.sleepers.lock().sleep();
        }
    }

    fn try_down(&self) -> bool {
        self.permits.with(&kernel::interrupts_off(), |permits| {
            let free = *permits > 0;
            *permits -= usize::from(free);
            free
        })
    }

    fn up(&self) {
        self.permits.with(&kernel::interrupts_off(), |permits| *permits += 1);
        self.sleepers.wake_one();
    }
}
