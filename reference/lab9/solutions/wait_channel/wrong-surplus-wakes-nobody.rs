//! An up wakes nobody once over 32 permits are free: 40 sleep, 40 ups come before any of them runs,
//! and eight stay asleep beside free permits.
//! Diagnosis: lost-wakeup

use synclab::Semaphore;
use synclab::kernel::*;
type Sleepers = i64;
struct State {
    free: usize,
    asleep: Sleepers,
}
pub struct ChannelSemaphore {
    state: SpinLock<State>,
    channel: WaitChannel,
}
impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self {
            state: SpinLock::new(State { free: permits, asleep: 0 }),
            channel: WaitChannel::new(),
        }
    }
    fn down(&self) {
        let mut naps = 0u32;
        loop {
            let mut s = self.state.lock();
            if s.free > 0 {
                s.free -= 1;
                return;
            }
            s.asleep = s.asleep.wrapping_add(1);
            let channel = self.channel.lock();
            drop(s);
            channel.sleep();
            naps += 1;
        }
    }
    fn try_down(&self) -> bool {
        let mut s = self.state.lock();
        s.free > 0 && {
            s.free -= 1;
            true
        }
    }
    fn up(&self) {
        let mut s = self.state.lock();
        s.free += 1;
        if s.asleep > 0 && s.free <= 32 {
            s.asleep -= 1;
            self.channel.wake_one();
        }
    }
}
