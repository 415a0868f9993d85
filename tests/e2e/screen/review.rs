//! A decision on the screen reaches the log.

use super::{PseudoTerminal, command, recording};
use crate::support::{cbmon, run};

#[test]
fn a_finding_is_dismissed_with_a_note_also_after_a_seek() {
    let folder = tempfile::tempdir().unwrap();
    let (file, log) = (recording(folder.path(), 12.0), folder.path().join("log"));
    let play = command(&["play", file.to_str().unwrap(), "--out", log.to_str().unwrap(), "--web", "0"]);
    let mut terminal = PseudoTerminal::start(play, 100, 30).unwrap();
    terminal.wait_for("The page is at http://127.0.0.1:").keys("n4").wait_for("violation: excluded channel");
    terminal.wait_for(" END ").wait_until("end of the over", PseudoTerminal::lists_an_ended_over);
    terminal.keys("d").wait_for("Dismiss excluded channel. Note:").keys("quite a toyx\x7f\r").wait_for(": quite a toy");
    terminal.wait_for("Logged as dismissed");
    assert!(terminal.keys("q").ended().success());
    let listed = run(cbmon().arg("review").arg(&log).args(["--all", "--json"])).succeeded().lines("transmission");
    assert_eq!(listed[0]["findings"][0]["reviews"][0]["note"], "quite a toy");
}
