//! Ghost exchange. Each ghost comes straight from the rank that owns it, so a block may be
//! narrower than the stencil.

use std::collections::BTreeMap;
use std::ops::Range;

use mpi::traits::{Communicator, Destination, Source};

use super::world::communicator;
use super::{Block, Decomposition, World};
use crate::simd::Buffer;

/// What a stencil reads.
#[derive(Clone, Copy)]
pub struct Reach {
    pub width: usize,
    pub periodic: [bool; 2],
    /// Numbers a site.
    pub site_size: usize,
    /// An upwind stencil reads only the incoming half of its outermost layer. If given, these are
    /// the lengths of the runs in which each axis's negative and positive velocities alternate.
    pub runs: Option<[usize; 2]>,
}

/// A site beyond the edge of a block.
#[derive(Clone, Copy)]
struct Ghost {
    /// Its place in the list of all the ghosts of the block.
    number: usize,
    site: [usize; 2],
    /// The length of a run, and whether the odd or the even runs are the ones that are read.
    half: Option<(usize, usize)>,
}

#[derive(Clone, Copy)]
enum Place {
    Outside,
    Owned(usize),
    Received(usize),
}

fn ghost_number(block: &Block, width: usize, [axis, end, depth]: [usize; 3], line: usize) -> usize {
    axis * 2 * width * block.len[1] + (end * width + depth) * block.len[1 - axis] + line
        - block.start[1 - axis]
}

/// The ghosts of `block` by their owner, in the order of a message: whole ones first.
fn ghosts_of(
    block: &Block,
    decomposition: &Decomposition,
    reach: &Reach,
) -> BTreeMap<usize, Vec<Ghost>> {
    let mut by_owner: BTreeMap<usize, Vec<Ghost>> = BTreeMap::new();
    for (axis, end) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let sites = decomposition.sites()[axis] as isize;
        for depth in 0..reach.width {
            let position = [
                block.start[axis] as isize - 1 - depth as isize,
                (block.range(axis).end + depth) as isize,
            ][end];
            if !reach.periodic[axis] && !(0..sites).contains(&position) {
                continue;
            }
            let half =
                reach.runs.filter(|_| depth + 1 == reach.width).map(|runs| (runs[axis], 1 - end));
            for line in block.range(1 - axis) {
                let mut site = [line; 2];
                site[axis] = position.rem_euclid(sites) as usize;
                let number = ghost_number(block, reach.width, [axis, end, depth], line);
                by_owner.entry(decomposition.owner(site)).or_default().push(Ghost {
                    number,
                    site,
                    half,
                });
            }
        }
    }
    by_owner.values_mut().for_each(|ghosts| ghosts.sort_by_key(|ghost| ghost.half.is_some()));
    by_owner
}

/// What goes to one other rank, and what comes from it.
struct Peer {
    rank: i32,
    wanted: Vec<Ghost>,
    outgoing: Buffer,
    incoming: Vec<Ghost>,
    /// Its share of the buffer of ghosts.
    slots: Range<usize>,
}

pub struct Halo {
    block: Block,
    reach: Reach,
    places: Vec<Place>,
    peers: Vec<Peer>,
}

impl Halo {
    pub fn new(world: World, decomposition: &Decomposition, reach: Reach) -> Self {
        let block = decomposition.block(world.rank());
        let mut places = vec![Place::Outside; 2 * reach.width * (block.len[0] + block.len[1])];
        let mut by_owner = ghosts_of(&block, decomposition, &reach);
        for ghost in by_owner.remove(&world.rank()).unwrap_or_default() {
            places[ghost.number] =
                Place::Owned(block.index(ghost.site).expect("the site is this rank's"));
        }
        // Stencils are symmetric: the ranks that this one reads from are those that read from it.
        let (mut peers, mut slot) = (Vec::new(), 0);
        for (rank, incoming) in by_owner {
            let wanted = ghosts_of(&decomposition.block(rank), decomposition, &reach)
                .remove(&world.rank())
                .unwrap_or_default();
            let slots = slot * reach.site_size..(slot + incoming.len()) * reach.site_size;
            for ghost in &incoming {
                places[ghost.number] = Place::Received(slot);
                slot += 1;
            }
            let outgoing = Buffer::zeros(message_len(&wanted, reach.site_size));
            peers.push(Peer { rank: rank as i32, wanted, outgoing, incoming, slots });
        }
        Self { block, reach, places, peers }
    }

    /// Room for what other ranks send.
    pub fn ghosts(&self) -> Buffer {
        Buffer::zeros(self.peers.last().map_or(0, |peer| peer.slots.end))
    }

    pub fn has_peers(&self) -> bool {
        !self.peers.is_empty()
    }

    /// Whether the stencil of the site `index` stays inside the block, along each of `axes`.
    pub fn is_inner(&self, index: usize, axes: &[usize]) -> bool {
        let (site, width) = (self.block.site(index), self.reach.width);
        axes.iter().all(|&axis| {
            site[axis] >= self.block.start[axis] + width
                && site[axis] + width < self.block.range(axis).end
        })
    }

    pub fn sites<'a>(&'a self, owned: &'a [f64], ghosts: &'a [f64]) -> Sites<'a> {
        Sites { halo: self, owned, ghosts }
    }

    /// Copies out what the next exchange sends.
    pub fn pack(&mut self, owned: &[f64]) {
        let size = self.reach.site_size;
        for peer in &mut self.peers {
            let mut rest = &mut peer.outgoing[..];
            for ghost in &peer.wanted {
                let index = self.block.index(ghost.site).expect("the site is this rank's");
                let (run, first, step) =
                    ghost.half.map_or((size, 0, 1), |(run, first)| (run, first, 2));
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
        let size = self.reach.site_size;
        post(&self.peers, size, ghosts, work);
        // Half sites arrive without gaps. Spreading them from the back overwrites nothing unread.
        for peer in &self.peers {
            let (slots, mut end) =
                (&mut ghosts[peer.slots.clone()], message_len(&peer.incoming, size));
            for (slot, ghost) in peer.incoming.iter().enumerate().rev() {
                let Some((run, first)) = ghost.half else { break };
                for index in (first..size / run).step_by(2).rev() {
                    slots.copy_within(end - run..end, slot * size + index * run);
                    end -= run;
                }
            }
        }
    }
}

fn message_len(ghosts: &[Ghost], site_size: usize) -> usize {
    ghosts.iter().map(|ghost| if ghost.half.is_some() { site_size / 2 } else { site_size }).sum()
}

/// Recursion keeps the requests on the stack.
fn post(peers: &[Peer], site_size: usize, ghosts: &mut [f64], work: impl FnOnce()) {
    let Some((peer, others)) = peers.split_first() else { return work() };
    let (slots, rest) = ghosts.split_at_mut(peer.slots.len());
    let communicator = communicator();
    let process = communicator.process_at_rank(peer.rank);
    mpi::request::scope(|scope| {
        let receive = process
            .immediate_receive_into(scope, &mut slots[..message_len(&peer.incoming, site_size)]);
        let send = process.immediate_send(scope, &peer.outgoing[..]);
        post(others, site_size, rest, work);
        receive.wait_without_status();
        send.wait_without_status();
    });
}

/// A rank's own sites and its ghosts, by their place in the whole mesh.
pub struct Sites<'a> {
    halo: &'a Halo,
    owned: &'a [f64],
    ghosts: &'a [f64],
}

impl<'a> Sites<'a> {
    /// The site at `position` along `axis` in the row `line`, or `None` beyond a side that is not periodic.
    pub fn get(&self, axis: usize, line: usize, position: isize) -> Option<&'a [f64]> {
        let Halo { block, reach, places, .. } = self.halo;
        let (start, end) = (block.start[axis] as isize, block.range(axis).end as isize);
        let ghost = |end: usize, depth: isize| {
            places[ghost_number(block, reach.width, [axis, end, depth as usize], line)]
        };
        let place = if position < start {
            ghost(0, start - 1 - position)
        } else if position >= end {
            ghost(1, position - end)
        } else {
            let mut site = [line; 2];
            site[axis] = position as usize;
            Place::Owned(block.index(site)?)
        };
        match place {
            Place::Outside => None,
            Place::Owned(index) => Some(&self.owned[index * reach.site_size..][..reach.site_size]),
            Place::Received(slot) => {
                Some(&self.ghosts[slot * reach.site_size..][..reach.site_size])
            }
        }
    }
}
