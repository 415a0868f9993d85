//! What every route has to hand.

use std::sync::Arc;

use tokio::sync::Semaphore;

use super::failure::Answer;
use super::live::Hub;
use crate::station::Archive;
use crate::station::log::Log;

#[derive(Clone)]
pub struct App {
    pub archive: Arc<Archive>,
    pub hub: Arc<Hub>,
    /// Work that takes seconds is done one at a time, so that it leaves threads and memory for the rest.
    long_work: Arc<Semaphore>,
}

impl App {
    pub fn new(archive: Archive, hub: Arc<Hub>) -> Self {
        Self { archive: Arc::new(archive), hub, long_work: Arc::new(Semaphore::new(1)) }
    }

    /// Works on the log as it is now, on a thread that may wait for the disk.
    pub async fn with_log<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Archive, Log) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let archive = Arc::clone(&self.archive);
        tokio::task::spawn_blocking(move || work(&archive, archive.log()?)).await.map_err(anyhow::Error::from)?
    }

    /// The same, for work that may take seconds.
    pub async fn with_log_at_length<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Archive, Log) -> Answer<T> + Send + 'static,
    ) -> Answer<T> {
        let turn = Arc::clone(&self.long_work).acquire_owned().await.map_err(anyhow::Error::from)?;
        self.with_log(move |archive, log| (work(archive, log), turn).0).await
    }
}
