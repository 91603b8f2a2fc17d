//! Handing the bundles of velocities to the ranks, and their solutions back.

use rayon::prelude::*;

use super::bundles::{Chain, LANES, chains};
use super::network::{Given, Lanes, Network, Order};
use crate::parallel::{PerThread, World};
use crate::transport::divergence::Domain;
use crate::velocity::VelocityGrid;

/// Bundles go out in about this many rounds, so that little of f is on its way at once.
const ROUNDS: usize = 8;

/// One chain of bundles for each rank.
#[derive(Clone)]
struct Deal {
    /// This rank's cells, for each rank in turn. A rank that is alone needs none.
    own: Vec<Lanes>,
    /// All the cells, for this rank's chain.
    whole: Vec<Lanes>,
}

pub struct TransportSweep {
    world: World,
    size: usize,
    network: Network,
    /// The ranks take them in turn.
    chains: Vec<Chain>,
    /// Those of this rank's chains.
    orders: Vec<Vec<Order>>,
    /// How many cells each rank has.
    counts: Vec<usize>,
    deals: Vec<Deal>,
    solutions: PerThread<(Vec<Lanes>, Vec<Given>)>,
}

impl TransportSweep {
    /// Collective.
    pub fn new(domain: Domain, grid: &VelocityGrid) -> Self {
        let (world, cells) = (domain.world, domain.mesh.cell_count());
        let (network, chains) = (Network::new(domain), chains(grid, domain.mesh));
        let links = chains[0].len();
        let own = chains.par_iter().skip(world.rank()).step_by(world.size());
        let orders: Vec<_> =
            own.map(|chain| chain.iter().map(|bundle| network.order(bundle)).collect()).collect();
        let (threads, turns) = (
            world.max(rayon::current_num_threads() as f64) as usize,
            chains.len().div_ceil(world.size()),
        );
        let takers = if world.size() == 1 { 0 } else { world.size().min(chains.len()) };
        let places = if orders.is_empty() { 0 } else { cells };
        let lanes = |count: usize| vec![[0.0; LANES]; count];
        let deal = Deal {
            own: lanes(takers * links * domain.block().count()),
            whole: lanes(links * places),
        };
        Self {
            world,
            size: grid.size(),
            counts: (0..world.size())
                .map(|rank| domain.decomposition.block(rank).count())
                .collect(),
            deals: vec![deal; turns.div_ceil(ROUNDS).next_multiple_of(threads).min(turns)],
            solutions: PerThread::new((
                lanes(places + 1),
                vec![Given::default(); if links > 1 { places } else { 0 }],
            )),
            network,
            chains,
            orders,
        }
    }

    /// What a node holds before the solve. The solution only corrects a residual, so single
    /// precision serves.
    #[inline(always)]
    pub fn given(source: f64, frequency: f64) -> f64 {
        bytemuck::cast([source as f32, frequency as f32])
    }

    /// The bytes that a rank needs for each cell of the whole mesh, beside its share of the rounds.
    pub fn cell_memory(dims: usize, threads: usize) -> f64 {
        (12 + 32 * dims + 2 * threads * size_of::<Lanes>()) as f64
    }

    /// Turns what is [given](Self::given) in this rank's cells into the solution. Nothing enters at
    /// the boundaries. Collective.
    pub fn solve(&mut self, values: &mut [f64]) {
        let Self { world, size, network, chains, orders, counts, deals, solutions } = self;
        let (world, size, ranks) = (*world, *size, world.size());
        let (cells, per_round) = (counts[world.rank()], deals.len());
        for (round, chains) in chains.chunks(ranks * per_round).enumerate() {
            let deals = &mut deals[..chains.len().div_ceil(ranks)];
            for_each_cell(values, size, deals, chains, ranks, cells, |f, nodes, lanes| {
                nodes.iter().zip(lanes.iter_mut()).for_each(|(&node, lane)| *lane = f[node]);
                lanes[nodes.len()..].fill(Self::given(0.0, 1.0));
            });
            let exchange = |deals: &mut [Deal], is_return: bool| {
                for (Deal { own, whole }, chains) in deals.iter_mut().zip(chains.chunks(ranks)) {
                    let takes =
                        |rank: usize| LANES * chains[0].len() * usize::from(rank < chains.len());
                    let mut sides: [(_, Vec<_>); 2] = [
                        (
                            own.as_flattened_mut(),
                            (0..ranks).map(|rank| cells * takes(rank)).collect(),
                        ),
                        (
                            whole.as_flattened_mut(),
                            counts.iter().map(|count| count * takes(world.rank())).collect(),
                        ),
                    ];
                    sides.rotate_left(usize::from(is_return));
                    let [(sent, sent_counts), (received, received_counts)] = sides;
                    world.all_to_all_into(sent, &sent_counts, received, &received_counts);
                }
            };
            if ranks > 1 {
                exchange(deals, false);
            }
            let own = chains.par_iter().skip(world.rank()).step_by(ranks);
            let orders = orders.get(round * per_round..).unwrap_or_default();
            own.zip(orders).zip(&mut *deals).for_each(|((chain, orders), Deal { whole, .. })| {
                let (solution, given) = &mut *solutions.get();
                network.solve_chain(chain, orders, whole, (solution, given));
            });
            if ranks > 1 {
                exchange(deals, true);
            }
            for_each_cell(values, size, deals, chains, ranks, cells, |f, nodes, lanes| {
                nodes.iter().zip(lanes).for_each(|(&node, lane)| f[node] = *lane);
            });
        }
    }
}

/// Visits each of this rank's cells for each bundle of a round, with the lanes that travel for it.
fn for_each_cell(
    values: &mut [f64],
    size: usize,
    deals: &mut [Deal],
    chains: &[Chain],
    ranks: usize,
    cells: usize,
    visit: impl Fn(&mut [f64], &[usize], &mut Lanes) + Sync,
) {
    const JOB: usize = 16;
    let links = chains[0].len();
    let mut jobs: Vec<_> =
        values.chunks_mut(JOB * size).map(|values| (values, Vec::new())).collect();
    let buffers =
        deals.iter_mut().map(|deal| if ranks == 1 { &mut deal.whole } else { &mut deal.own });
    for column in buffers.flat_map(|buffer| buffer.chunks_mut(links * cells.max(1))) {
        jobs.iter_mut()
            .zip(column.chunks_mut(links * JOB))
            .for_each(|((_, columns), part)| columns.push(part));
    }
    jobs.into_par_iter().for_each(|(values, mut columns)| {
        for (index, f) in values.chunks_exact_mut(size).enumerate() {
            for (chain, column) in chains.iter().zip(&mut columns) {
                chain
                    .iter()
                    .zip(&mut column[index * links..])
                    .for_each(|(bundle, lanes)| visit(f, &bundle.nodes, lanes));
            }
        }
    });
}
