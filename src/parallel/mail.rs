//! Messages between neighbours, which a sender does not wait for.

use mpi::request::{LocalScope, Request};
use mpi::traits::{Communicator, Destination, Source};

use super::traffic::{sending, waiting};
use super::world::{World, communicator};

/// Keeps them apart from the ghosts, and from a message that is waited for.
const TAG: i32 = 2;

/// Those from one rank to another arrive in the order in which they were sent.
pub struct Mail<'a, 's> {
    scope: &'s LocalScope<'a>,
    /// What is left of the room for the messages.
    room: &'a mut [f32],
    sent: Vec<Request<'a, [f32], &'s LocalScope<'a>>>,
}

impl Mail<'_, '_> {
    /// Sends `len` values, which `fill` writes.
    pub fn send(&mut self, rank: usize, len: usize, fill: impl FnOnce(&mut [f32])) {
        let message = self.room.split_off_mut(..len).expect("there is room for all the messages");
        fill(message);
        let (message, ranks) = (&*message, communicator());
        let send =
            || ranks.process_at_rank(rank as i32).immediate_send_with_tag(self.scope, message, TAG);
        self.sent.push(sending(message, send));
    }

    pub fn receive(&self, rank: usize, message: &mut [f32]) {
        waiting(|| communicator().process_at_rank(rank as i32).receive_into_with_tag(message, TAG));
    }
}

impl World {
    /// Runs `work`, whose messages all fit in `room`, and then waits until they have gone.
    pub fn with_mail(self, room: &mut [f32], work: impl FnOnce(&mut Mail)) {
        mpi::request::scope(|scope| {
            let mut mail = Mail { scope, room, sent: Vec::new() };
            work(&mut mail);
            for request in mail.sent {
                waiting(|| request.wait_without_status());
            }
        });
    }

    /// Sends one message to each of the `peers`, and gives the one that each has sent. All must name each other.
    pub fn with_peers(self, peers: &[usize], messages: &[Vec<u32>]) -> Vec<Vec<u32>> {
        if peers.is_empty() {
            return Vec::new();
        }
        let ranks = communicator();
        mpi::request::scope(|scope| {
            let process = |rank: usize| ranks.process_at_rank(rank as i32);
            let sent = peers.iter().zip(messages).map(|(&rank, message)| {
                sending(message, || process(rank).immediate_send_with_tag(scope, &message[..], TAG))
            });
            let sent: Vec<_> = sent.collect();
            waiting(|| {
                let received = peers.iter().map(|&rank| process(rank).receive_vec_with_tag(TAG).0);
                let received = received.collect();
                sent.into_iter().for_each(Request::wait_without_status);
                received
            })
        })
    }
}
