//! A jog key that stays down while an alarm comes and goes.

use super::stand::{FULL, HELD, Stand, step};
use crate::machines::rig::driver::Jog;
use crate::machines::rig::sim::servo::alarm::{FORWARD_LIMIT, OVERLOAD};

#[tokio::test(start_paused = true)]
async fn a_key_held_through_an_alarm_moves_nothing_until_it_is_let_go() {
    for (jog, alarmed_axis) in [(HELD, 0), (HELD, 1), (step(0.5), 0)] {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.hold(jog, 800).await;
        stand.rig.servos[alarmed_axis].trip(OVERLOAD);
        stand.hold(jog, 2000).await;
        let stopped_at = stand.mm(0);

        stand.rig.servos[alarmed_axis].alarm = 0;
        stand.hold(jog, 2000).await;
        assert_eq!(stand.mm(0), stopped_at, "{jog:?}, alarm on {alarmed_axis}");

        stand.run(1000).await;
        stand.hold(jog, 800).await;
        assert!(stand.mm(0) > stopped_at + 0.4, "{jog:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_opposite_key_leaves_a_limit_switch_at_once() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.hold(HELD, 5500).await;
    assert_eq!(stand.rig.servos[0].alarm, FORWARD_LIMIT);
    let at_switch = stand.mm(0);
    let back = Jog {
        forward: false,
        ..HELD
    };
    stand.hold(back, 800).await;
    assert!(stand.mm(0) < at_switch - 1.0);
}
