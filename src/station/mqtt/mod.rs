//! `--mqtt`: overs, findings and health for a broker, from a thread that the monitor never waits for.

mod broker;
mod link;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, bounded};
use serde_json::json;
use tokio::sync::mpsc;

use super::alerts::{Alerts, Tell};
use super::health::Health;
use super::vitals::Vitals;
use crate::event::{Event, Setup};
use crate::pipeline::Sink;
use crate::rules::{Judge, Verdict};
use crate::usage::BadUsage;
use broker::Broker;
use link::{Link, Message};

/// Some megabytes, and an hour or so of a busy band.
const MOST_WAITING: usize = 4096;
/// When the monitor stops, what still waits has so long to go out.
const CLOSING_TIME: Duration = Duration::from_secs(5);

pub struct Mqtt {
    outbox: Outbox,
    closed: Receiver<()>,
}

impl Mqtt {
    pub fn connect(url: &str, vitals: Vitals) -> Result<Self> {
        let mut broker = Broker::parse(url).map_err(|cure| anyhow!(BadUsage(format!("--mqtt: {cure}"))))?;
        broker.password = broker.password.or(std::env::var("CBMON_MQTT_PASSWORD").ok());
        let ((queue, messages), (closing, closed)) = (mpsc::channel(MOST_WAITING), bounded(1));
        let outbox = Outbox { queue, health: Arc::clone(&vitals.health), setup: None };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let link = Link::new(broker, vitals);
        std::thread::spawn(move || {
            runtime.block_on(link.run(messages));
            closing.send(())
        });
        Ok(Self { outbox, closed })
    }

    pub fn sinks(&self) -> [Box<dyn Sink>; 2] {
        let outbox = self.outbox.clone();
        let tell: Tell = Arc::new(move |payload| outbox.post("finding", payload));
        [Box::new(self.outbox.clone()), Box::new(Alerts::new(Verdict::Suspect, tell))]
    }

    pub fn close(self) {
        let Self { outbox: Outbox { queue, health, .. }, closed } = self;
        drop(queue);
        if closed.recv_timeout(CLOSING_TIME).is_err() {
            health.tell("The MQTT broker did not answer, and may have missed the last messages.".into());
        }
    }
}

#[derive(Clone)]
struct Outbox {
    queue: mpsc::Sender<Message>,
    health: Arc<Health>,
    setup: Option<Setup>,
}

impl Outbox {
    fn post(&self, topic: &'static str, payload: String) {
        if self.queue.try_send(Message { topic, payload, retain: false }).is_err() {
            self.health.fail(&self.health.mqtt_lost, "The MQTT broker is away or too slow, and missed a message");
        }
    }
}

impl Sink for Outbox {
    fn start(&mut self, setup: &Setup, _judge: &Judge) -> Result<()> {
        self.setup = Some(setup.clone());
        Ok(())
    }

    fn event(&mut self, event: &Event) -> Result<()> {
        if let (Event::Transmission(_), Some(setup)) = (event, &self.setup) {
            let mut message = serde_json::to_value(event)?;
            message["station"] = json!(setup.settings.station_name);
            message["input"] = json!(setup.input.name);
            self.post("transmission", message.to_string());
        }
        Ok(())
    }
}
