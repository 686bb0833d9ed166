//! What the station shows of a drive that has been replaced by one that fails the model test.

use super::stand::{FULL, Stand};
use crate::base::clock::Clock;
use crate::base::i18n::Text;
use crate::domain::readings::Channel;
use crate::link::testing::built_in_link;
use crate::link::{Report, Sink};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::live::RigObserver;
use crate::station::monitor::{Monitor, Notifiers};

fn rig_monitor() -> Monitor {
    let link = built_in_link("cnc");
    let settings = link.protocol.settings::<Settings>().unwrap().clone();
    let observer = Box::new(RigObserver::new(settings));
    Monitor::new(link, vec![observer], Clock::System, Notifiers::default())
}

/// As if the port had been closed, and then opened on the line of this stand.
fn reconnect(monitor: &Monitor, stand: &Stand) {
    monitor.report(Report::Closed(Text::default()));
    monitor.report(Report::Opened);
    for report in stand.bench.recorder.take() {
        monitor.report(report);
    }
}

/// Live or stale.
fn count_readings(monitor: &Monitor, prefix: &str) -> usize {
    let values = monitor.readings().values;
    let matches = |channel: &&Channel| channel.0.starts_with(prefix);
    values.keys().filter(matches).count()
}

#[tokio::test(start_paused = true)]
async fn a_rejected_drive_shows_none_of_the_readings_of_the_drive_before_it() {
    let monitor = rig_monitor();
    reconnect(&monitor, &Stand::new(Some(FULL)).await);
    assert_eq!(count_readings(&monitor, "x_"), 4);

    let b2_on_x = Stand::with(Some(FULL), |servo| {
        if servo.station == 1 {
            servo.replace_with_b2();
        }
    });
    reconnect(&monitor, &b2_on_x.await);
    assert_eq!(count_readings(&monitor, "x_"), 0);
    assert_eq!(count_readings(&monitor, "y_"), 4);

    // They stay away when nothing is known of the drives any more.
    let switched_off = Stand::with(Some(FULL), |servo| servo.powered = false);
    reconnect(&monitor, &switched_off.await);
    assert_eq!(count_readings(&monitor, "x_"), 0);

    reconnect(&monitor, &Stand::new(Some(FULL)).await);
    assert_eq!(count_readings(&monitor, "x_"), 4);
}

#[tokio::test(start_paused = true)]
async fn the_pen_s_path_goes_with_the_drive_that_drew_it() {
    let mut stand = Stand::new(Some(FULL)).await;
    assert!(!stand.state().trace.is_empty());
    stand.rig.servos[0].replace_with_b2();
    stand.run(5000).await;
    let state = stand.state();
    assert!(state.drives[0].rejection().is_some());
    assert!(state.trace.is_empty());
}
