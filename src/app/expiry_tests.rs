//! Every machine's orders expire in the queue, unless they make it safer.

use std::iter;
use std::time::Duration;

use tokio::time::Instant;

use crate::base::quantities::Rpm;
use crate::link::orders::{Command, Orders};
use crate::link::trigger::{ORDER_LIFETIME, Risk};
use crate::machines::lathe::driver::{Command as Lathe, ManualLine};
use crate::machines::rig::driver::Command as Rig;

#[tokio::test(start_paused = true)]
async fn motion_expires_in_the_queue_and_what_makes_safe_does_not() {
    let orders = Orders::default();
    let mut inbox = orders.inbox();
    let mut verdicts = Vec::new();
    for moving in [
        Lathe::Line(ManualLine::spindle_on(Rpm(900.0))),
        Lathe::Home,
        Lathe::Resume,
    ] {
        verdicts.push(orders.send(moving, Instant::now()).unwrap());
    }
    for moving in [
        Rig::Go {
            legs: Vec::new(),
            speed: Rpm(100.0),
        },
        Rig::Nudge {
            axis: 0,
            word: 4998,
        },
    ] {
        verdicts.push(orders.send(moving, Instant::now()).unwrap());
    }
    for safe in [Lathe::Line(ManualLine::spindle_off()), Lathe::Hold] {
        orders.send(safe, Instant::now()).unwrap();
    }
    tokio::time::advance(ORDER_LIFETIME * 2).await;
    assert_eq!(iter::from_fn(|| inbox.orders.try_recv().ok()).count(), 2);
    for verdict in verdicts {
        let error = verdict.try_recv().unwrap().unwrap_err();
        assert!(error.describe().en.contains("waited too long"));
    }
}

#[tokio::test(start_paused = true)]
async fn a_jog_key_that_is_held_through_a_stop_moves_nothing_until_it_is_let_go() {
    #[derive(Debug)]
    struct Jog;

    impl Command for Jog {
        fn risk(&self) -> Risk {
            Risk::Moves
        }

        fn repeats(&self) -> bool {
            true
        }
    }

    let orders = Orders::default();
    let _inbox = orders.inbox();
    let press_after = async |milliseconds| {
        tokio::time::advance(Duration::from_millis(milliseconds)).await;
        orders.send(Jog, Instant::now()).is_ok()
    };
    assert!(press_after(33).await && press_after(33).await);
    orders.stop();
    for _ in 0..100 {
        assert!(!press_after(33).await);
    }
    assert!(press_after(1000).await && press_after(33).await);
}
