//! A thread for work on the disk, which a recording waits for and a radio waits for only briefly.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::source::InputKind;

const MOST_JOBS: usize = 4096;
/// How long a radio waits for one worker at a time. Its buffer must outlast the sum over the workers.
const PATIENCE: Duration = Duration::from_millis(400);
/// The share of its time that a radio may spend waiting for one worker in the long run.
const WAITING_SHARE: f64 = 0.2;

pub struct Worker<Job> {
    jobs: Sender<Job>,
    finished: Receiver<()>,
    /// The weight of each unfinished job, oldest first.
    pending: VecDeque<usize>,
    most_weight: usize,
    /// How long a radio could wait as of some moment; `None` for a recording.
    patience: Option<(Duration, Instant)>,
}

impl<Job: Send + 'static> Worker<Job> {
    /// Jobs that weigh `most_weight` together may wait their turn. The thread ends when the worker is dropped.
    pub fn spawn(input: InputKind, most_weight: usize, mut work: impl FnMut(Job) + Send + 'static) -> Self {
        let (jobs, queue) = bounded(MOST_JOBS);
        let (finish, finished) = bounded(MOST_JOBS);
        std::thread::spawn(move || {
            queue.into_iter().try_for_each(|job| {
                work(job);
                finish.send(())
            })
        });
        let patience = (input != InputKind::Recording).then(|| (PATIENCE, Instant::now()));
        Self { jobs, finished, pending: VecDeque::new(), most_weight, patience }
    }

    /// Whether the queue has room for a job. For a recording it waits until there is.
    pub fn has_room(&mut self, weight: usize) -> bool {
        self.pending.drain(..self.finished.try_iter().count());
        let room = self.pending.len() < MOST_JOBS && self.pending.iter().sum::<usize>() + weight <= self.most_weight;
        room || (self.patience.is_none() && self.settle())
    }

    /// Queues a job. Unless it `has_room`, this may wait.
    pub fn submit(&mut self, job: Job, weight: usize) {
        if self.pending.len() == MOST_JOBS {
            self.finish();
        }
        if self.jobs.send(job).is_ok() {
            self.pending.push_back(weight);
        }
    }

    /// Waits for the jobs so far, as long as the input can. Returns whether they are done.
    pub fn settle(&mut self) -> bool {
        let Some((left, since)) = self.patience else {
            self.finish();
            return true;
        };
        let deadline = Instant::now() + PATIENCE.min(left + since.elapsed().mul_f64(WAITING_SHARE));
        while !self.pending.is_empty() && self.finished.recv_deadline(deadline).is_ok() {
            self.pending.pop_front();
        }
        let now = Instant::now();
        self.patience = Some((deadline.saturating_duration_since(now), now));
        self.pending.is_empty()
    }

    /// Waits for the jobs so far, however long they take.
    pub fn finish(&mut self) {
        while self.pending.pop_front().is_some() && self.finished.recv().is_ok() {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_radio_goes_on_while_the_disk_hangs_and_its_queue_is_bounded() {
        let (release, gate) = bounded::<()>(0);
        let mut worker = Worker::spawn(InputKind::Radio, 10, move |()| assert!(gate.recv().is_err()));
        worker.submit((), 6);
        assert!(!worker.settle());
        assert!(worker.has_room(4) && !worker.has_room(5));
        drop(release);
        worker.finish();
        assert!(worker.has_room(10));
    }

    #[test]
    fn a_recording_waits_until_its_work_is_done() {
        let (done, results) = bounded(3);
        let mut worker = Worker::spawn(InputKind::Recording, 10, move |job: u8| done.send(job).unwrap());
        (1..=3).for_each(|job| worker.submit(job, 1));
        assert!(worker.settle());
        assert_eq!(results.try_iter().collect::<Vec<_>>(), [1, 2, 3]);
    }
}
