//! What `make deb` takes from the program.

use crate::support::{cbmon, run};

#[test]
fn man_pages_and_completions_cover_the_commands_that_are_shown() {
    let share = tempfile::tempdir().unwrap();
    run(cbmon().arg("manual").arg(share.path())).succeeded();
    let read = |path: &str| std::fs::read_to_string(share.path().join(path));
    assert!(read("man/man1/cbmon-live.1").unwrap().contains("upconverter"));
    assert!(read("man/man1/cbmon.1").is_ok() && read("man/man1/cbmon-capture.1").is_err());
    for path in
        ["bash-completion/completions/cbmon", "fish/vendor_completions.d/cbmon.fish", "zsh/vendor-completions/_cbmon"]
    {
        let script = read(path).unwrap();
        assert!(
            script.contains("upconverter") && !script.contains("manual)") && !script.contains("\"manual\""),
            "{path}"
        );
    }
}
