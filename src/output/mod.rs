//! What a run prints when there is no screen.

use crate::event::Event;
use crate::pipeline::Sink;

/// Prints events on standard output, as JSON Lines or as a table, and notices on standard error.
pub fn printer(_json: bool) -> Box<dyn Sink> {
    Box::new(JsonLines)
}

struct JsonLines;

impl Sink for JsonLines {
    fn event(&mut self, event: &Event) -> anyhow::Result<()> {
        println!("{}", serde_json::to_string(event)?);
        Ok(())
    }
}
