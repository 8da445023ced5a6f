//! Waiting for something rare without asking about it at every frame.
//!
//! A task that waits for several futures polls them all whenever one of them wakes it. For a token,
//! polling the timer and the signal to shut down takes about as long as searching for literals.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::task::{Context, Poll, Wake, Waker};

/// A future that is polled again only once it has itself woken the task.
pub(super) struct Seldom<'a, F> {
    future: Pin<&'a mut F>,
    /// Absent until the future is pending.
    alarm: Option<Arc<Alarm>>,
}

struct Alarm {
    has_rung: AtomicBool,
    task: Waker,
}

impl<'a, F: Future> Seldom<'a, F> {
    pub(super) fn new(future: Pin<&'a mut F>) -> Seldom<'a, F> {
        Seldom { future, alarm: None }
    }

    /// The future, for a caller that changes it. The next poll reaches it.
    pub(super) fn get_mut(&mut self) -> Pin<&mut F> {
        self.alarm = None;
        self.future.as_mut()
    }
}

impl<F: Future> Future for Seldom<'_, F> {
    type Output = F::Output;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let is_set =
            |alarm: &Alarm| !alarm.has_rung.load(Acquire) && alarm.task.will_wake(cx.waker());
        if self.alarm.as_deref().is_some_and(is_set) {
            return Poll::Pending;
        }
        let alarm = Arc::new(Alarm { has_rung: false.into(), task: cx.waker().clone() });
        let outcome = self.future.as_mut().poll(&mut Context::from_waker(&alarm.clone().into()));
        self.alarm = outcome.is_pending().then_some(alarm);
        outcome
    }
}

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.has_rung.store(true, Release);
        self.task.wake_by_ref();
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::future::poll_fn;
    use std::pin::pin;

    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn the_future_is_polled_at_first_and_after_it_wakes_the_task() {
        let (polls, (sender, mut receiver)) = (Cell::new(0), oneshot::channel());
        let counted = pin!(poll_fn(|cx| {
            polls.set(polls.get() + 1);
            Pin::new(&mut receiver).poll(cx)
        }));
        let frames = async {
            for _ in 0..10 {
                tokio::task::yield_now().await;
            }
            sender.send(7).unwrap();
        };
        let (received, ()) = tokio::join!(Seldom::new(counted), frames);
        assert_eq!((received, polls.get()), (Ok(7), 2));
    }
}
