//! A recording on the screen.

use super::{PseudoTerminal, command, recording};
use crate::support::{cbmon, run};

#[test]
fn a_finding_that_lies_ahead_is_jumped_to_and_a_replay_is_listed_and_logged_once() {
    let folder = tempfile::tempdir().unwrap();
    let (file, log) = (recording(folder.path(), 20.0), folder.path().join("log"));
    let arguments = ["play", file.to_str().unwrap(), "--out", log.to_str().unwrap()];
    let mut terminal = PseudoTerminal::start(command(&arguments), 100, 30).unwrap();
    terminal.wait_for("19 FM").keys("n").wait_for("Excluded 19A").wait_for("END").wait_for("1 violation ");
    terminal.keys(" ").wait_for("19 FM").keys("n").wait_for("END");
    assert!(terminal.keys("q").ended().success());
    terminal.wait_until_restored().wait_for("2 transmissions, 1 violation,");

    let logged = run(cbmon().arg("export").arg(&log).args(["--format", "json"])).succeeded();
    assert_eq!(logged.lines("transmission").len(), 2);
}
