//! The ghost exchange. A rank lists the sites that it reads, and each comes straight from the rank
//! that owns it, so neither the shape of a stencil nor the size of a block matters here.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use mpi::traits::{Communicator, Destination, Source};

use super::decomposition::Decomposition;
use super::traffic::{sending, waiting};
use super::world::{World, communicator, make_progress};
use crate::simd::Buffer;

/// An upwind stencil reads only half of its outermost sites: of the runs of `run` values that a
/// site is made of, every second one from `first`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Half {
    pub run: usize,
    pub first: usize,
}

/// A site that a rank reads. Whole ones sort first, as they do in a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Request {
    pub half: Option<Half>,
    pub number: usize,
}

impl Request {
    pub fn whole(number: usize) -> Self {
        Self { half: None, number }
    }

    fn encode(self) -> [u64; 3] {
        let Half { run, first } = self.half.unwrap_or(Half { run: 0, first: 0 });
        [self.number, run, first].map(|part| part as u64)
    }

    fn decode(words: &[u64; 3]) -> Self {
        let [number, run, first] = words.map(|word| word as usize);
        Self { half: (run > 0).then_some(Half { run, first }), number }
    }
}

/// What goes to one other rank, and what comes from it.
struct Peer {
    rank: i32,
    /// By this rank's indices.
    sent: Vec<(usize, Option<Half>)>,
    outgoing: Buffer,
    incoming: Vec<Option<Half>>,
    /// Its share of the buffer of ghosts.
    values: Range<usize>,
}

/// Each site that a rank reads has a *slot*: its index if it is the rank's own, and otherwise the
/// number of those plus its place among the ghosts.
pub struct Halo {
    site_size: usize,
    owned: usize,
    peers: Vec<Peer>,
}

impl Halo {
    /// With the slot of each request. Collective.
    pub fn new(
        world: World,
        decomposition: &Decomposition,
        site_size: usize,
        requests: &[Request],
    ) -> (Self, Vec<usize>) {
        let block = decomposition.block(world.rank());
        let mut foreign = vec![BTreeSet::new(); world.size()];
        for request in requests.iter().filter(|request| block.index(request.number).is_none()) {
            foreign[decomposition.owner(request.number)].insert(*request);
        }
        let encoded: Vec<Vec<u64>> = foreign
            .iter()
            .map(|wanted| wanted.iter().flat_map(|request| request.encode()).collect())
            .collect();
        let (mut peers, mut slots) = (Vec::new(), BTreeMap::new());
        for (rank, (incoming, asked)) in
            foreign.into_iter().zip(world.all_to_all(&encoded)).enumerate()
        {
            let asked = asked.as_chunks().0.iter().map(Request::decode);
            let sent: Vec<_> = asked
                .map(|request| {
                    (block.index(request.number).expect("the site is this rank's"), request.half)
                })
                .collect();
            if sent.is_empty() && incoming.is_empty() {
                continue;
            }
            let first = slots.len();
            slots.extend(incoming.iter().copied().zip(block.count() + first..));
            peers.push(Peer {
                rank: rank as i32,
                outgoing: Buffer::zeros(message_len(sent.iter().map(|(_, half)| half), site_size)),
                sent,
                incoming: incoming.iter().map(|request| request.half).collect(),
                values: first * site_size..slots.len() * site_size,
            });
        }
        let slot =
            |request: &Request| block.index(request.number).unwrap_or_else(|| slots[request]);
        (Self { site_size, owned: block.count(), peers }, requests.iter().map(slot).collect())
    }

    /// The same exchange, for sites of another size. They must be whole.
    pub fn with_site_size(&self, site_size: usize) -> Self {
        let resized = |peer: &Peer| Peer {
            rank: peer.rank,
            sent: peer.sent.clone(),
            outgoing: Buffer::zeros(peer.sent.len() * site_size),
            incoming: peer.incoming.clone(),
            values: peer.values.start / self.site_size * site_size
                ..peer.values.end / self.site_size * site_size,
        };
        Self { site_size, owned: self.owned, peers: self.peers.iter().map(resized).collect() }
    }

    /// One value for each slot, from those of this rank's sites. Collective.
    pub fn spread<T: bytemuck::Pod>(&self, own: &[T]) -> Vec<T> {
        let mut halo = self.with_site_size(size_of::<T>() / 8);
        let mut ghosts = halo.ghosts();
        halo.pack(bytemuck::cast_slice(own));
        halo.exchange_during(&mut ghosts, || ());
        [own, bytemuck::cast_slice(&ghosts)].concat()
    }

    /// Room for what other ranks send.
    pub fn ghosts(&self) -> Buffer {
        Buffer::zeros(self.peers.last().map_or(0, |peer| peer.values.end))
    }

    /// Own sites and ghosts.
    pub fn slot_count(&self) -> usize {
        self.owned + self.peers.iter().map(|peer| peer.incoming.len()).sum::<usize>()
    }

    pub fn has_peers(&self) -> bool {
        !self.peers.is_empty()
    }

    pub fn sites<'a>(&self, owned: &'a [f64], ghosts: &'a [f64]) -> Sites<'a> {
        Sites { size: self.site_size, count: self.owned, owned, ghosts }
    }

    /// Copies out what the next exchange sends.
    pub fn pack(&mut self, owned: &[f64]) {
        let size = self.site_size;
        for peer in &mut self.peers {
            let mut rest = &mut peer.outgoing[..];
            for &(index, half) in &peer.sent {
                let (run, first, step) =
                    half.map_or((size, 0, 1), |half| (half.run, half.first, 2));
                for values in
                    owned[index * size..][..size].chunks_exact(run).skip(first).step_by(step)
                {
                    rest.split_off_mut(..run)
                        .expect("the message has room")
                        .copy_from_slice(values);
                }
            }
        }
    }

    /// Sends what was packed and fills `ghosts`, while `work` runs.
    pub fn exchange_during(&self, ghosts: &mut [f64], work: impl FnOnce()) {
        let size = self.site_size;
        if !self.has_peers() {
            return work();
        }
        post(&self.peers, size, ghosts, work);
        // Half sites arrive without gaps. Spreading them from the back overwrites nothing unread.
        for peer in &self.peers {
            let (values, mut end) =
                (&mut ghosts[peer.values.clone()], message_len(&peer.incoming, size));
            for (place, half) in peer.incoming.iter().enumerate().rev() {
                let Some(Half { run, first }) = *half else { break };
                for index in (first..size / run).step_by(2).rev() {
                    values.copy_within(end - run..end, place * size + index * run);
                    end -= run;
                }
            }
        }
    }
}

fn message_len<'a>(sites: impl IntoIterator<Item = &'a Option<Half>>, site_size: usize) -> usize {
    sites.into_iter().map(|half| if half.is_some() { site_size / 2 } else { site_size }).sum()
}

/// Recursion keeps the requests on the stack.
fn post(peers: &[Peer], site_size: usize, ghosts: &mut [f64], work: impl FnOnce()) {
    let Some((peer, others)) = peers.split_first() else {
        make_progress();
        return work();
    };
    let (values, rest) = ghosts.split_at_mut(peer.values.len());
    let communicator = communicator();
    let process = communicator.process_at_rank(peer.rank);
    mpi::request::scope(|scope| {
        let receive = process
            .immediate_receive_into(scope, &mut values[..message_len(&peer.incoming, site_size)]);
        let send = sending(&peer.outgoing, || process.immediate_send(scope, &peer.outgoing[..]));
        post(others, site_size, rest, work);
        waiting(|| {
            receive.wait_without_status();
            send.wait_without_status();
        });
    });
}

/// A rank's own sites and its ghosts, by their slots.
#[derive(Clone, Copy)]
pub struct Sites<'a> {
    size: usize,
    count: usize,
    owned: &'a [f64],
    ghosts: &'a [f64],
}

impl<'a> Sites<'a> {
    #[inline]
    pub fn get(&self, slot: usize) -> &'a [f64] {
        match slot.checked_sub(self.count) {
            None => &self.owned[slot * self.size..][..self.size],
            Some(ghost) => &self.ghosts[ghost * self.size..][..self.size],
        }
    }
}
