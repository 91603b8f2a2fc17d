//! The order of a rank's work and of its messages, found by a dry run of the sweep.
//!
//! In each round a rank does about a fixed amount of the work that is ready, first for the bundles that have the
//! furthest to go, and tells its neighbours what they need of it (Adams and others 2020).

use std::collections::BTreeSet;
use std::ops::Range;

use rayon::prelude::*;

use super::bundles::{Bundle, Chain};
use super::network::{Beyond, Network};
use crate::mesh::dot;
use crate::transport::divergence::Domain;

/// The rounds that a rank's work is cut into, for each rank on a line through the mesh.
const ROUNDS: f64 = 16.0;

/// The cells of one bundle, each after those upwind of it.
#[derive(Clone, Default)]
pub struct Order {
    pub cells: Vec<u32>,
    /// The openings that are taken as closed, because they lie on a cycle.
    pub cut: BTreeSet<u32>,
}

/// One bundle's values in one cell.
#[derive(Clone, Copy)]
pub struct Item {
    pub chain: u32,
    pub link: u32,
    /// The index of a cell that is sent, or the place of a ghost.
    pub cell: u32,
}

#[derive(Default)]
pub struct Round {
    /// By ascending chain: the part of the order of each of its links.
    pub tasks: Vec<(usize, Vec<Range<usize>>)>,
    /// After those, by peer.
    pub sent: Vec<Vec<Item>>,
    pub received: Vec<Vec<Item>>,
}

pub struct Schedule {
    /// By chain and link.
    pub orders: Vec<Vec<Order>>,
    pub rounds: Vec<Round>,
    /// The most work that has to be done in sequence, over the mean work of a rank.
    pub critical_path: f64,
}

/// How far the dry run of one bundle has come.
struct Front<'a> {
    bundle: &'a Bundle,
    order: Order,
    /// How many of the order are done. The others are ready.
    done: usize,
    /// For each cell, how many others it still waits for.
    waits: Vec<u8>,
    arrived: Vec<bool>,
}

impl<'a> Front<'a> {
    fn new(network: &Network, bundle: &'a Bundle, cut: BTreeSet<u32>, follows: bool) -> Self {
        let mut front = Self {
            bundle,
            order: Order { cells: Vec::with_capacity(network.cell_count()), cut },
            done: 0,
            waits: vec![0; network.cell_count()],
            arrived: vec![false; network.ghosts.len()],
        };
        for index in 0..network.cell_count() as u32 {
            let count = front.upwind(network, index).count() + usize::from(follows);
            front.waits[index as usize] = u8::try_from(count + 1).expect("a cell has few faces");
            front.release(index);
        }
        front
    }

    /// The openings through which a cell reads another.
    fn upwind(&self, network: &Network, index: u32) -> impl Iterator<Item = (u32, Beyond)> {
        network.faces(index).filter_map(|(place, opening)| {
            let is_cell = matches!(opening.beyond, Beyond::Own(_) | Beyond::Ghost(_));
            (is_cell && self.bundle.along(opening.inward) > 0.0 && !self.order.cut.contains(&place))
                .then_some((place, opening.beyond))
        })
    }

    #[inline]
    fn release(&mut self, index: u32) {
        self.waits[index as usize] -= 1;
        if self.waits[index as usize] == 0 {
            self.order.cells.push(index);
        }
    }

    /// Does all that is ready, and lists each cell that a peer reads with that peer.
    fn advance(&mut self, network: &Network, sent: &mut Vec<(usize, u32)>) {
        while let Some(&index) = self.order.cells.get(self.done) {
            self.done += 1;
            let first = sent.len();
            for (_, opening) in
                network.faces(index).filter(|it| self.bundle.along(it.1.inward) < 0.0)
            {
                match opening.beyond {
                    Beyond::Own(other) => {
                        let is_cut = || {
                            network.faces(other).any(|(place, back)| {
                                back.beyond == Beyond::Own(index)
                                    && back.inward == opening.inward.map(|part| -part)
                                    && self.order.cut.contains(&place)
                            })
                        };
                        if self.order.cut.is_empty() || !is_cut() {
                            self.release(other);
                        }
                    }
                    Beyond::Ghost(ghost) => {
                        let item = (network.ghosts[ghost as usize].peer, index);
                        sent.extend((!sent[first..].contains(&item)).then_some(item));
                    }
                    _ => {}
                }
            }
        }
    }

    fn receive(&mut self, network: &Network, ghost: usize) {
        self.arrived[ghost] = true;
        for &(index, place) in &network.ghosts[ghost].faces {
            let is_read = self.bundle.along(network.openings[place as usize].inward) > 0.0;
            if is_read && !self.order.cut.contains(&place) {
                self.release(index);
            }
        }
    }

    /// Where no rank can go on, frees each cell that lies further upwind than all those that it waits for. Which
    /// cells are left then does not depend on the ranks, and so neither do the cuts.
    fn break_cycles(&mut self, domain: Domain, network: &Network) {
        let (block, direction) = (domain.block(), self.bundle.direction.map(f64::from));
        let height = |cell: usize| (dot(domain.mesh.centre(cell), direction), cell);
        let mut freed = Vec::new();
        for index in (0..self.waits.len()).filter(|&index| self.waits[index] > 0) {
            let awaited =
                self.upwind(network, index as u32).filter_map(|(place, beyond)| match beyond {
                    Beyond::Own(other) if self.waits[other as usize] > 0 => {
                        Some((place, block.number(other as usize)))
                    }
                    Beyond::Ghost(ghost) if !self.arrived[ghost as usize] => {
                        Some((place, network.ghosts[ghost as usize].number))
                    }
                    _ => None,
                });
            let (awaited, own) = (Vec::from_iter(awaited), height(block.number(index)));
            if awaited.iter().all(|&(_, other)| height(other) > own) {
                freed.extend(awaited.into_iter().map(|(place, _)| (index as u32, place)));
            }
        }
        for (index, place) in freed {
            self.order.cut.insert(place);
            self.release(index);
        }
    }
}

fn is_ready(links: &[Front]) -> bool {
    links.iter().any(|front| front.done < front.order.cells.len())
}

/// What the peers read of one link.
type Sent = Vec<(usize, u32)>;

/// Does all that is ready of a chain. Gives those parts of its orders, and by link what the peers read.
fn advance(links: &mut [Front], network: &Network) -> (Vec<Range<usize>>, Vec<Sent>) {
    let count = links.len();
    let link = |link: usize| {
        let (front, later) = links[link..].split_first_mut().expect("the link is the chain's");
        let (first, mut sent) = (front.done, Vec::new());
        front.advance(network, &mut sent);
        if let Some(next) = later.first_mut() {
            front.order.cells[first..].iter().for_each(|&index| next.release(index));
        }
        (first..front.done, sent)
    };
    (0..count).map(link).unzip()
}

impl Schedule {
    /// Collective.
    pub fn new(domain: Domain, network: &Network, chains: &[Chain]) -> Self {
        let uncut = chains.iter().map(|chain| vec![Order::default(); chain.len()]).collect();
        let first = Self::cutting(domain, network, chains, uncut);
        let has_cuts = first.orders.iter().flatten().any(|order| !order.cut.is_empty());
        // Each cycle has held all the ranks up, which it need not do again.
        match domain.world.size() > 1 && domain.world.sum(usize::from(has_cuts)) > 0 {
            true => Self::cutting(domain, network, chains, first.orders),
            false => first,
        }
    }

    /// With the cuts of the `known` orders, and those that it has to add. Collective.
    fn cutting(
        domain: Domain,
        network: &Network,
        chains: &[Chain],
        known: Vec<Vec<Order>>,
    ) -> Self {
        let (Domain { world, mesh, .. }, block) = (domain, domain.block());
        let start = |(chain, orders): (_, Vec<Order>)| {
            let links = <[Bundle]>::iter(chain).zip(orders).enumerate();
            Vec::from_iter(
                links.map(|(link, (own, order))| Front::new(network, own, order.cut, link > 0)),
            )
        };
        let mut fronts: Vec<_> =
            chains.par_iter().map(Vec::as_slice).zip(known).map(start).collect();
        let lanes: usize = chains.iter().flatten().map(|bundle| bundle.nodes.len()).sum();
        let mean_work = (lanes * mesh.cell_count()) as f64 / world.size() as f64;
        let across = (world.size() as f64).powf(1.0 / mesh.dims() as f64);
        let (budget, batch) = match world.size() {
            1 => (f64::INFINITY, chains.len()),
            _ => (mean_work / (ROUNDS * across), rayon::current_num_threads()),
        };
        let way_to_go = |chain: &Chain| {
            let (bounds, direction) = (mesh.bounds(), chain[0].direction.map(f64::from));
            let end =
                [0, 1, 2].map(|k| bounds[k][usize::from(direction[k] > 0.0)] - network.middle[k]);
            dot(end, direction)
        };
        let urgency = Vec::from_iter(chains.iter().map(way_to_go));

        let (mut rounds, mut clock, mut is_over) = (Vec::new(), 0.0, false);
        while !is_over {
            let mut round =
                Round { sent: vec![Vec::new(); network.peers.len()], ..Round::default() };
            let mut ready =
                Vec::from_iter(fronts.iter_mut().enumerate().filter(|it| is_ready(it.1)));
            ready.sort_by(|a, b| urgency[b.0].total_cmp(&urgency[a.0]));
            let mut work = 0.0;
            for some in ready.chunks_mut(batch) {
                let some =
                    some.par_iter_mut().map(|(chain, links)| (*chain, advance(links, network)));
                for (chain, (parts, sent)) in some.collect::<Vec<_>>() {
                    let cells: usize = parts.iter().map(Range::len).sum();
                    work += (cells * chains[chain][0].nodes.len()) as f64;
                    for (link, sent) in (0..).zip(sent) {
                        for (peer, cell) in sent {
                            round.sent[peer].push(Item { chain: chain as u32, link, cell });
                        }
                    }
                    round.tasks.push((chain, parts));
                }
                if work >= budget {
                    break;
                }
            }
            round.tasks.sort_by_key(|task| task.0);
            clock += (work / mean_work) as f32;

            let encode = |items: &Vec<Item>| {
                let words = |it: &Item| [it.chain, it.link, block.number(it.cell as usize) as u32];
                items.iter().flat_map(words).chain([f32::to_bits(clock)]).collect()
            };
            for message in
                world.with_peers(&network.peers, &Vec::from_iter(round.sent.iter().map(encode)))
            {
                let (items, sent_at) = message.as_chunks();
                let receive = |&[chain, link, number]: &[u32; 3]| {
                    let ghost = network.ghosts.partition_point(|it| it.number < number as usize);
                    fronts[chain as usize][link as usize].receive(network, ghost);
                    clock = f32::max(clock, f32::from_bits(sent_at[0]));
                    Item { chain, link, cell: ghost as u32 }
                };
                round.received.push(items.iter().map(receive).collect());
            }
            rounds.push(round);
            is_over = Self::review(domain, network, &mut fronts);
        }
        let orders = |links: Vec<Front>| links.into_iter().map(|front| front.order).collect();
        let critical_path = world.max(clock.into());
        Self { orders: fronts.into_iter().map(orders).collect(), rounds, critical_path }
    }

    /// Breaks the cycles of the chains that are stuck on all the ranks. Says whether all are done. Collective.
    fn review(domain: Domain, network: &Network, fronts: &mut [Vec<Front>]) -> bool {
        let state = |links: &Vec<Front>| {
            let is_left = |front: &Front| i64::from(front.done < network.cell_count());
            Vec::from_iter(
                [i64::from(is_ready(links))].into_iter().chain(links.iter().map(is_left)),
            )
        };
        let own: Vec<_> = fronts.iter().flat_map(state).collect();
        let mut all = vec![0; own.len()];
        domain.world.sum_during(&own, &mut all, || ());
        let states = all.par_chunks(own.len() / fronts.len());
        fronts.par_iter_mut().zip(states).filter(|(_, state)| state[0] == 0).for_each(
            |(links, state)| {
                if let Some(link) = state[1..].iter().position(|&ranks| ranks > 0) {
                    links[link].break_cycles(domain, network);
                }
            },
        );
        all.iter().all(|&ranks| ranks == 0)
    }
}
