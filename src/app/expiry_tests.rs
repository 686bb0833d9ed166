//! Every machine's orders expire in the queue, unless they make it safer.

use std::iter;

use tokio::time::Instant;

use crate::link::orders::Orders;
use crate::link::trigger::ORDER_LIFETIME;
use crate::machines::lathe::driver::{Command as Lathe, ManualLine};
use crate::machines::rig::driver::Command as Rig;

#[tokio::test(start_paused = true)]
async fn motion_expires_in_the_queue_and_what_makes_safe_does_not() {
    let orders = Orders::default();
    let mut controls = orders.controls();
    let spindle = |rpm| Lathe::Line(ManualLine::spindle(rpm));
    let mut verdicts = Vec::new();
    for moving in [spindle(Some(900.0)), Lathe::Home, Lathe::Resume] {
        verdicts.push(orders.give(moving, Instant::now()).unwrap());
    }
    for moving in [
        Rig::Go {
            legs: Vec::new(),
            rpm: 100,
        },
        Rig::Nudge {
            axis: 0,
            word: 4998,
        },
    ] {
        verdicts.push(orders.give(moving, Instant::now()).unwrap());
    }
    for safe in [spindle(None), Lathe::Hold] {
        orders.give(safe, Instant::now()).unwrap();
    }
    tokio::time::advance(ORDER_LIFETIME * 2).await;
    assert_eq!(iter::from_fn(|| controls.orders.try_recv().ok()).count(), 2);
    for verdict in verdicts {
        assert!(
            verdict
                .try_recv()
                .unwrap()
                .unwrap_err()
                .describe()
                .en
                .contains("waited too long")
        );
    }
}
