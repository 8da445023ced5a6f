use std::fs;

use futures_util::FutureExt;
use futures_util::future::join_all;

use super::*;

/// One reservation may have 24,000 of it, and one of up to 100 is small.
fn budget() -> Budget {
    Budget::new(25_600, Duration::from_secs(3600))
}

#[tokio::test]
async fn large_work_waits_in_order_while_small_work_passes() {
    let budget = budget();
    let too_large = Shortage::TooLarge { needed: 24_001, largest: 24_000 };
    assert_eq!(budget.reserve(24_001).await.err(), Some(too_large));

    let running = budget.reserve(20_000).await.unwrap();
    let (mut first, mut second) = (budget.reserve(23_500).boxed(), budget.reserve(1_000).boxed());
    assert!((&mut first).now_or_never().is_none() && (&mut second).now_or_never().is_none());
    assert!(budget.reserve(100).now_or_never().unwrap().is_ok());

    drop(running);
    assert!((&mut second).now_or_never().is_none());
    let first = first.await.unwrap();
    assert!((&mut second).now_or_never().is_none());
    drop((first, second));
    assert_eq!((budget.used(), budget.waiting()), (0, 0));
}

#[tokio::test]
async fn of_two_that_need_each_others_memory_the_later_is_refused() {
    let budget = budget();
    let work = async || budget.reserve(10_000).await.unwrap();
    let grow = async |mut held: Reservation| held.resize(20_000).await;
    let outcomes = join_all([grow(work().await), grow(work().await)]).await;
    assert_eq!(outcomes, [Ok(()), Err(Shortage::Busy)]);
}

#[tokio::test(flavor = "multi_thread")]
async fn work_that_grows_in_steps_and_tries_again_all_ends_within_the_limit() {
    let budget = budget();
    let work = |seed| {
        let (budget, mut rng) = (budget.clone(), fastrand::Rng::with_seed(seed));
        tokio::spawn(async move {
            let (size, mut memory) = (rng.usize(..=24_000), budget.reservation());
            while memory.bytes() < size {
                if memory.resize(size.min(memory.bytes() + rng.usize(..5_000))).await.is_err() {
                    memory = budget.reservation();
                }
                assert!(budget.used() <= budget.limit());
                tokio::task::yield_now().await;
            }
        })
    };
    assert!(join_all((0..20).map(work)).await.iter().all(Result::is_ok));
    assert_eq!(budget.used(), 0);
}

#[test]
fn the_limits_of_both_versions_of_control_groups_are_found() {
    let mount = tempfile::tempdir().unwrap();
    for (file, limit) in [
        ("pod/memory.max", "2000\n"),
        ("pod/container/memory.max", "max\n"),
        ("memory/memory.limit_in_bytes", "1000\n"),
    ] {
        let file = mount.path().join(file);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, limit).unwrap();
    }
    let limits = |groups| system::cgroup_limits(groups, mount.path());
    assert_eq!(limits("0::/pod/container\n"), [2000]);
    assert_eq!(limits("5:cpu:/pod\n4:memory:/docker/on-the-host\n0::/\n"), [1000]);
    assert!(limits("0::/\n").is_empty());
}
