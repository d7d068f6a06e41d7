//! The two libraries behind one face, so that each workload is written once for both.

/// A mutex around a value, with two condition variables.
pub trait Guarded<T>: Sync {
    /// Guards `value`.
    fn new(value: T) -> Self;
    /// Calls `body` with the mutex held.
    fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R;
    /// The same, once the value is `ready`. Until then it sleeps on `condition`.
    fn when<R>(
        &self,
        condition: usize,
        ready: impl Fn(&T) -> bool,
        body: impl FnOnce(&mut T) -> R,
    ) -> R;
    /// Wakes one sleeper of `condition`.
    fn wake_one(&self, condition: usize);
    /// Wakes all of them.
    fn wake_all(&self, condition: usize);
}

/// `std::sync`'s.
pub struct Std<T>(std::sync::Mutex<T>, [std::sync::Condvar; 2]);

impl<T: Send> Guarded<T> for Std<T> {
    fn new(value: T) -> Self {
        Self(value.into(), Default::default())
    }

    fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
        body(&mut self.0.lock().expect("no holder panics"))
    }

    fn when<R>(
        &self,
        condition: usize,
        ready: impl Fn(&T) -> bool,
        body: impl FnOnce(&mut T) -> R,
    ) -> R {
        let held = self.0.lock().expect("no holder panics");
        let held = self.1[condition].wait_while(held, |value| !ready(value));
        body(&mut held.expect("no holder panics"))
    }

    fn wake_one(&self, condition: usize) {
        self.1[condition].notify_one();
    }

    fn wake_all(&self, condition: usize) {
        self.1[condition].notify_all();
    }
}

/// `parking_lot`'s.
pub struct ParkingLot<T>(parking_lot::Mutex<T>, [parking_lot::Condvar; 2]);

impl<T: Send> Guarded<T> for ParkingLot<T> {
    fn new(value: T) -> Self {
        Self(value.into(), Default::default())
    }

    fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
        body(&mut self.0.lock())
    }

    fn when<R>(
        &self,
        condition: usize,
        ready: impl Fn(&T) -> bool,
        body: impl FnOnce(&mut T) -> R,
    ) -> R {
        let mut held = self.0.lock();
        self.1[condition].wait_while(&mut held, |value| !ready(value));
        body(&mut held)
    }

    fn wake_one(&self, condition: usize) {
        self.1[condition].notify_one();
    }

    fn wake_all(&self, condition: usize) {
        self.1[condition].notify_all();
    }
}
