//! How long the jog screen tells of steps that were not made.

use super::stand::{FULL, HELD, Stand, go, leg, step};
use crate::machines::rig::driver::Command;

fn step_key() -> Command {
    Command::Jog(step(0.5))
}

fn shown_count(stand: &Stand) -> Option<u32> {
    Some(stand.state().dropped_steps_to_show()?.count)
}

/// Two keys at once, of which the second comes during the first one's step.
async fn drop_a_step(stand: &mut Stand) {
    stand.send(step_key());
    stand.send(step_key());
    stand.run(400).await;
}

#[tokio::test(start_paused = true)]
async fn the_notice_goes_with_a_later_step_or_any_other_move() {
    let go = go([leg(0, 38.0)], 300.0);
    for later in [step_key(), Command::Jog(HELD), go] {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.reference().await;
        drop_a_step(&mut stand).await;
        stand.run(600).await;
        assert_eq!(shown_count(&stand), Some(1));

        let before = stand.mm(0);
        stand.order(later.clone()).await.unwrap();
        stand.run(1000).await;
        assert!(stand.mm(0) > before, "{later:?}");
        assert_eq!(shown_count(&stand), None, "{later:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_step_in_the_same_burst_of_keys_leaves_the_notice() {
    let mut stand = Stand::new(Some(FULL)).await;
    drop_a_step(&mut stand).await;
    stand.order(step_key()).await.unwrap();
    stand.run(1000).await;
    assert_eq!(shown_count(&stand), Some(1));
}
