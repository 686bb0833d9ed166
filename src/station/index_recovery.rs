//! Going on after the index has failed.

use super::{Refusal, Station, show_progress};

impl Station {
    /// Rebuilds an index that fails in the middle of the work. The work is tried again only if it has
    /// stored nothing and told no machine anything.
    pub(super) fn with_index_recovery<T>(
        &mut self,
        mut work: impl FnMut(&mut Self) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let effects =
            |station: &Self| (station.records.position().seq, station.links.orders_given());
        let before = effects(self);
        match work(self) {
            Err(Refusal::Index(why)) => {
                self.rebuild(why.en.clone())?;
                if effects(self) == before {
                    work(self)
                } else {
                    Err(Refusal::Index(why))
                }
            }
            other => other,
        }
    }

    pub(super) fn rebuild(&mut self, why: String) -> Result<(), Refusal> {
        let rebuilt = self
            .records
            .rebuild(why, &mut show_progress(&self.published, &self.links));
        self.publish();
        rebuilt?;
        self.refresh()
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::panic::{AssertUnwindSafe, catch_unwind};
    use std::time::Duration;

    use super::*;
    use crate::link::trigger::Trigger;
    use crate::machines::lathe::driver::Command;
    use crate::records::store::IndexError;
    use crate::station::testing::Workshop;

    /// How often work that ends in a broken index is run.
    fn runs(work: impl Fn(&mut Station)) -> u32 {
        let mut shop = Workshop::new(&["lathe"]);
        let count = Cell::new(0);
        let _ = catch_unwind(AssertUnwindSafe(|| {
            shop.station().with_index_recovery(|station| {
                count.set(count.get() + 1);
                work(station);
                Err::<(), _>(IndexError::Digest.into())
            })
        }));
        count.get()
    }

    #[test]
    fn work_is_tried_again_only_if_it_touched_no_machine_and_did_not_panic() {
        assert_eq!(runs(|_| ()), 2);
        assert_eq!(
            runs(
                |station| _ = station.monitor(&"lathe".into()).unwrap().order(
                    Command::Hold,
                    Trigger::now(),
                    Duration::ZERO
                )
            ),
            1
        );
        assert_eq!(
            runs(|_| panic!("a fault in the code, and not in the index")),
            1
        );
    }
}
