//! No size and no sequence of keys and clicks makes the screen panic.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

#[derive(Clone, Debug)]
enum Step {
    Key(KeyCode),
    Mouse(MouseEventKind, u16, u16),
    Resize((u16, u16)),
    Play(f64),
}

fn size() -> impl Strategy<Value = (u16, u16)> {
    prop_oneof![1 => (0..32u16, 0..12u16), 4 => (30..90u16, 10..30u16), 1 => (90..260u16, 10..70u16)]
}

fn step() -> impl Strategy<Value = Step> {
    use KeyCode::*;
    let letters: Vec<_> = "1234567eMS?hjklHLa+++-0tTp smuvV*xfc/bgG,.<>[]nNé".chars().map(Char).collect();
    let others = vec![Enter, Esc, Tab, BackTab, Backspace, PageUp, PageDown, Home, End];
    let buttons = vec![MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollUp, MouseEventKind::ScrollDown];
    prop_oneof![
        8 => select(letters).prop_map(Step::Key),
        4 => select(others).prop_map(Step::Key),
        3 => (select(buttons), 0..100u16, 0..30u16).prop_map(|(kind, x, y)| Step::Mouse(kind, x, y)),
        2 => size().prop_map(Step::Resize),
        2 => (0.0..10.0).prop_map(Step::Play),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(27), ..ProptestConfig::default() })]

    #[test]
    fn no_size_or_input_panics_and_the_way_out_is_always_shown(
        kind in select(vec![InputKind::Radio, InputKind::Recording, InputKind::Demo]),
        plan in select(vec!["cept", "de", "uk", "pl"]),
        size in size(),
        steps in prop::collection::vec(step(), 0..60),
    ) {
        let mut bench = Bench { size, ..Bench::new(kind, plan) };
        for step in steps {
            match step {
                Step::Key(code) => bench.app.handle(&Event::Key(code.into())),
                Step::Mouse(kind, x, y) => bench.point(kind, (x, y)),
                Step::Resize(size) => bench.size = size,
                Step::Play(from_s) => {
                    bench.interrupt();
                    bench.play(from_s, from_s + 0.3);
                }
            }
            let footer = bench.lines().pop().unwrap_or_default();
            prop_assert!(footer.contains("q quit") || bench.app.typing || bench.size.0 < 30 || bench.size.1 < 10);
        }
    }
}

#[test]
fn every_view_draws_at_every_small_height() {
    let mut bench = Bench::busy();
    for view in ["1", "2", "3", "4", "5", "6", "7", "?"] {
        bench.press(view);
        for rows in 10..24 {
            bench.size = (20 + rows, rows);
            bench.shows(&["cbmon", "q quit"]);
        }
    }
}
