//! Going on after the index has failed.

use super::error::StorageError;
use super::{Refusal, Station, snapshot};

/// Counts of what cannot be taken back. Work that leaves them unchanged is safe to repeat.
#[derive(PartialEq)]
struct SideEffects {
    last_record: u64,
    orders_given: u64,
}

impl SideEffects {
    fn of(station: &Station) -> Self {
        Self {
            last_record: station.records.position().seq,
            orders_given: station.links.orders_given(),
        }
    }
}

/// Runs the work, and rebuilds the index if that fails under it. The work is then tried again, but only
/// if it has stored nothing and told no machine anything.
pub fn run<T>(
    station: &mut Station,
    mut work: impl FnMut(&mut Station) -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    let before = SideEffects::of(station);
    let outcome = work(station);
    if let Err(Refusal::Index(reason)) = &outcome {
        rebuild(station, reason.en.clone())?;
        if SideEffects::of(station) == before {
            return work(station);
        }
    }
    outcome
}

/// Makes the index afresh from the journal.
pub fn rebuild(station: &mut Station, reason: String) -> Result<(), Refusal> {
    let rebuilt = {
        let mut progress = snapshot::progress_reporter(&station.snapshots, &station.links);
        station.records.rebuild(reason, &mut progress)
    };
    // This takes the progress off the screen, however the rebuild went.
    snapshot::publish(station);
    rebuilt.map_err(StorageError::Unreadable)?;
    snapshot::refresh(station)
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::time::Duration;

    use super::*;
    use crate::link::trigger::Trigger;
    use crate::machines::lathe::driver::Command;
    use crate::records::store::IndexError;
    use crate::station::testing::Workshop;

    /// How often work that ends in a broken index is run.
    fn attempts(work: impl Fn(&mut Station)) -> u32 {
        let mut shop = Workshop::new(&["lathe"]);
        let mut count = 0;
        let _ = catch_unwind(AssertUnwindSafe(|| {
            run(shop.station(), |station| {
                count += 1;
                work(station);
                Err::<(), _>(IndexError::Digest.into())
            })
        }));
        count
    }

    fn order_a_hold(station: &mut Station) {
        let monitor = station.monitor(&"lathe".into()).unwrap();
        let _ = monitor.order(Command::Hold, Trigger::now(), Duration::ZERO);
    }

    #[test]
    fn work_is_tried_again_only_if_it_touched_no_machine_and_did_not_panic() {
        assert_eq!(attempts(|_| ()), 2);
        assert_eq!(attempts(order_a_hold), 1);
        assert_eq!(attempts(|_| panic!("a bug, and no fault of the index")), 1);
    }
}
