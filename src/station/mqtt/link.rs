//! The connection to the broker, which is made again whenever it breaks.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::time::Duration;

use anyhow::{Result, anyhow};
use rumqttc::ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
use rumqttc::{AsyncClient, ConnectionError, Event, EventLoop, LastWill, MqttOptions, Outgoing, Packet, QoS};
use tokio::sync::mpsc;

use super::broker::Broker;
use crate::station::vitals::Vitals;
use crate::text::words::counted;

const HEALTH_EVERY: Duration = Duration::from_secs(10);
const KEEP_ALIVE: Duration = Duration::from_secs(20);
const RETRY_AFTER: Duration = Duration::from_secs(2);
const MOST_UNACKNOWLEDGED: usize = 32;
/// Far more than an over with every finding takes.
const MOST_PACKET_BYTES: usize = 1 << 20;

pub struct Message {
    pub topic: &'static str,
    pub payload: String,
    /// It tells a state and no event: the broker keeps the last one, and a stale one is not sent again.
    pub retain: bool,
}

pub struct Link {
    broker: Broker,
    options: MqttOptions,
    vitals: Vitals,
    /// Oldest first, which is the order in which a broker acknowledges.
    unacknowledged: VecDeque<Message>,
    is_lost: bool,
}

impl Link {
    pub fn new(broker: Broker, vitals: Vitals) -> Self {
        let mut options = MqttOptions::new(format!("cbmon-{:016x}", fastrand::u64(..)), &broker.host, broker.port);
        options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(MOST_PACKET_BYTES, MOST_PACKET_BYTES);
        options.set_last_will(LastWill::new(format!("{}/status", broker.topic), "offline", QoS::AtLeastOnce, true));
        if let Some(user) = &broker.user {
            options.set_credentials(user, broker.password.as_deref().unwrap_or_default());
        }
        Self { broker, options, vitals, unacknowledged: VecDeque::new(), is_lost: false }
    }

    /// Ends once `messages` is closed and all have gone out, or the broker is away then.
    pub async fn run(mut self, mut messages: mpsc::Receiver<Message>) {
        while let Err(error) = self.session(&mut messages).await {
            self.unacknowledged.retain(|message| !message.retain);
            let Broker { host, port, .. } = &self.broker;
            if !std::mem::replace(&mut self.is_lost, true) {
                let fault = match error.downcast_ref() {
                    Some(ConnectionError::ConnectionRefused(NotAuthorized | BadUserNamePassword)) => {
                        "refuses the user or the password of --mqtt".into()
                    }
                    _ => format!("cannot be reached ({error})"),
                };
                self.vitals.health.tell(format!(
                    "The MQTT broker at {host}:{port} {fault}. Monitoring goes on, and cbmon keeps trying."
                ));
            }
            if messages.is_closed() {
                let unsent = counted((messages.len() + self.unacknowledged.len()) as u64, "message");
                return self.vitals.health.tell(format!("The MQTT broker is away, and missed {unsent}."));
            }
            tokio::time::sleep(RETRY_AFTER).await;
        }
    }

    async fn session(&mut self, messages: &mut mpsc::Receiver<Message>) -> Result<()> {
        let (client, mut events) = AsyncClient::new(self.options.clone(), 2 * MOST_UNACKNOWLEDGED);
        events.poll().await?;
        if std::mem::take(&mut self.is_lost) {
            self.vitals.health.tell("The MQTT broker is back.".into());
        }
        let (acknowledge, acknowledgements) = mpsc::unbounded_channel();
        tokio::select! {
            ended = listen(&mut events, acknowledge) => ended,
            Err(error) = self.publish_all(&client, messages, acknowledgements) => Err(error),
        }
    }

    async fn publish_all(
        &mut self,
        client: &AsyncClient,
        messages: &mut mpsc::Receiver<Message>,
        mut acknowledgements: mpsc::UnboundedReceiver<()>,
    ) -> Result<Infallible> {
        let state = |topic, payload: String| Message { topic, payload, retain: true };
        for message in [state("status", "online".into())].into_iter().chain(std::mem::take(&mut self.unacknowledged)) {
            self.publish(client, message)?;
        }
        let mut health_is_due = tokio::time::interval(HEALTH_EVERY);
        health_is_due.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            let has_room = self.unacknowledged.len() < MOST_UNACKNOWLEDGED;
            let message = tokio::select! {
                _ = acknowledgements.recv() => {
                    self.unacknowledged.pop_front();
                    continue;
                }
                _ = health_is_due.tick(), if has_room => state("health", self.vitals.message().await.to_string()),
                message = messages.recv(), if has_room => match message {
                    Some(message) => message,
                    None => break,
                },
            };
            self.publish(client, message)?;
        }
        self.publish(client, state("health", self.vitals.message().await.to_string()))?;
        self.publish(client, state("status", "offline".into()))?;
        while !self.unacknowledged.is_empty() && acknowledgements.recv().await.is_some() {
            self.unacknowledged.pop_front();
        }
        client.try_disconnect()?;
        std::future::pending().await
    }

    fn publish(&mut self, client: &AsyncClient, message: Message) -> Result<()> {
        let topic = format!("{}/{}", self.broker.topic, message.topic);
        let queued = client.try_publish(topic, QoS::AtLeastOnce, message.retain, message.payload.as_bytes());
        self.unacknowledged.push_back(message);
        queued.map_err(|error| anyhow!("{error}"))
    }
}

/// Drives the connection, until it is closed by us or breaks.
async fn listen(events: &mut EventLoop, acknowledge: mpsc::UnboundedSender<()>) -> Result<()> {
    loop {
        match events.poll().await? {
            Event::Incoming(Packet::PubAck(_)) => acknowledge.send(())?,
            Event::Outgoing(Outgoing::Disconnect) => return Ok(()),
            _ => {}
        }
    }
}
