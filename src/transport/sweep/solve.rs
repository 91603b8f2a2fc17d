//! Following the schedule, and going round again where the mesh is periodic.

use ndarray::{Array2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::bundles::{Chain, chains};
use super::kernel::{Columns, row, row_mut};
use super::lanes::Lanes;
use super::network::Network;
use super::schedule::{Item, Round, Schedule};
use crate::parallel::{ExactSums, Halo, Mail, Request, Traffic, World};
use crate::transport::divergence::Domain;
use crate::velocity::VelocityGrid;

/// Around a periodic axis the cells are visited again: at most this often, and until a visit changes what crosses the
/// periodic faces by less than this share.
const MOST_PASSES: usize = 24;
const SETTLED: f64 = 0.02;

pub struct TransportSweep {
    pub lanes: Lanes,
    /// The processor time of all its solves, outside MPI.
    pub seconds: f64,
    world: World,
    network: Network,
    chains: Vec<Chain>,
    schedule: Schedule,
    ghosts: Array2<f32>,
    /// Room for all that a pass sends.
    outgoing: Vec<f32>,
    /// If any rank has periodic faces: what brings the cells beyond them, and their slots.
    images: Option<(Halo, Vec<usize>)>,
}

fn width(chain: &Chain) -> usize {
    chain.len() * chain[0].nodes.len()
}

fn message_len(chains: &[Chain], items: &[Item]) -> usize {
    items.iter().map(|item| chains[item.chain as usize][0].nodes.len()).sum()
}

impl TransportSweep {
    /// For solutions that are about as large as `unit`, or less. Collective.
    pub fn new(domain: Domain, grid: &VelocityGrid, unit: f64) -> Self {
        let (world, network, chains) =
            (domain.world, Network::new(domain), chains(grid, domain.mesh));
        let schedule = Schedule::new(domain, &network, &chains);
        let sent = schedule.rounds.iter().flat_map(|round| &round.sent);
        let requests: Vec<_> = network.images.iter().copied().map(Request::whole).collect();
        Self {
            lanes: Lanes::new(&chains, unit),
            ghosts: Array2::zeros((network.ghosts.len(), grid.size())),
            outgoing: vec![0.0; sent.map(|items| message_len(&chains, items)).sum()],
            images: (world.sum(requests.len()) > 0)
                .then(|| Halo::new(world, domain.decomposition, grid.size(), &requests)),
            seconds: 0.0,
            world,
            network,
            chains,
            schedule,
        }
    }

    /// See [`Schedule::critical_path`].
    pub fn critical_path(&self) -> f64 {
        self.schedule.critical_path
    }

    /// Turns what is [loaded](Lanes::load) in this rank's cells into the solution. Nothing enters at the boundaries.
    /// Collective.
    pub fn solve(&mut self, cells: &mut [f64]) {
        let start = Traffic::so_far().seconds;
        self.go_round(cells);
        self.seconds += Traffic::so_far().seconds - start;
    }

    fn go_round(&mut self, cells: &mut [f64]) {
        let size = self.ghosts.ncols();
        let mut images = Array2::zeros((self.network.images.len(), size));
        let mut is_active = vec![true; self.chains.len()];
        let sources =
            self.images.is_some().then(|| rows(cells, size).slice(s![.., ..size]).to_owned());
        self.pass(cells, &images, &is_active);
        let Some(sources) = sources else { return };
        for _ in 1..MOST_PASSES {
            self.update_images(cells, &mut images, &mut is_active);
            if !is_active.contains(&true) {
                break;
            }
            let mut first = 0;
            for (chain, &is_active) in self.chains.iter().zip(&is_active) {
                let lanes = s![.., first..first + width(chain)];
                if is_active {
                    rows(cells, size).slice_mut(lanes).assign(&sources.slice(lanes));
                }
                first += width(chain);
            }
            self.pass(cells, &images, &is_active);
        }
    }

    /// Takes the solution beyond the periodic faces, and finds the chains in which it has changed much. Collective.
    fn update_images(&mut self, cells: &[f64], images: &mut Array2<f32>, is_active: &mut [bool]) {
        let Some((halo, slots)) = &mut self.images else { return };
        let (mut ghosts, mut sums) = (halo.ghosts(), ExactSums::new(2 * self.chains.len()));
        halo.pack(cells);
        halo.exchange_during(&mut ghosts, || ());
        for (mut image, &slot) in images.rows_mut().into_iter().zip(&*slots) {
            let new: &[f32] = bytemuck::cast_slice(halo.sites(cells, &ghosts).get(slot));
            let mut lanes = image.iter_mut().zip(new);
            for (number, chain) in self.chains.iter().enumerate() {
                let (mut change, mut size) = (0.0, 0.0);
                for (old, &new) in lanes.by_ref().take(width(chain)) {
                    (change, size, *old) = (change + (new - *old).abs(), size + new.abs(), new);
                }
                sums.add(2 * number, change.into());
                sums.add(2 * number + 1, size.into());
            }
        }
        sums.reduce_during(self.world, || ());
        for (number, is_active) in is_active.iter_mut().enumerate() {
            *is_active = sums.total(2 * number) > SETTLED * sums.total(2 * number + 1);
        }
    }

    /// Over the chains that are active. Collective.
    fn pass(&mut self, cells: &mut [f64], images: &Array2<f32>, is_active: &[bool]) {
        let Self { world, network, chains, schedule, ghosts, outgoing, .. } = self;
        let size = ghosts.ncols();
        let (values, frequencies) = rows(cells, size).split_at(Axis(1), size);
        let (frequencies, mut rest) = (frequencies.view(), [values.reborrow(), ghosts.view_mut()]);
        let (mut columns, mut first) = (Vec::new(), 0);
        for count in chains.iter().map(width) {
            let [(values, later), (ghosts, beyond)] =
                rest.map(|rest| rest.split_at(Axis(1), count));
            let [frequencies, images] = [frequencies, images.view()]
                .map(|all| all.slice_move(s![.., first..first + count]));
            columns.push(Columns { values, frequencies, ghosts, images });
            (rest, first) = ([later, beyond], first + count);
        }
        world.with_mail(outgoing, |mail| {
            for round in &schedule.rounds {
                let (mut all, mut next) = (columns.iter_mut(), 0);
                let tasks =
                    round.tasks.iter().filter(|task| is_active[task.0]).filter_map(|task| {
                        Some((all.nth(task.0 - std::mem::replace(&mut next, task.0 + 1))?, task))
                    });
                Vec::from_iter(tasks).into_par_iter().for_each(|(columns, (chain, parts))| {
                    for ((bundle, order), part) in
                        chains[*chain].iter().zip(&schedule.orders[*chain]).zip(parts)
                    {
                        columns.sweep(network, bundle, order, &order.cells[part.clone()]);
                    }
                });
                exchange(mail, &network.peers, chains, round, &mut columns);
            }
        });
    }
}

fn rows(cells: &mut [f64], size: usize) -> ArrayViewMut2<'_, f32> {
    ArrayViewMut2::from_shape((cells.len() / size, 2 * size), bytemuck::cast_slice_mut(cells))
        .expect("the cells are whole")
}

/// The messages that end a round.
fn exchange(
    mail: &mut Mail,
    peers: &[usize],
    chains: &[Chain],
    round: &Round,
    columns: &mut [Columns],
) {
    let lanes = |item: &Item| chains[item.chain as usize][item.link as usize].lanes.clone();
    for (&peer, items) in peers.iter().zip(&round.sent).filter(|(_, items)| !items.is_empty()) {
        mail.send(peer, message_len(chains, items), |mut message| {
            for item in items {
                let values =
                    &row(columns[item.chain as usize].values.view(), item.cell)[lanes(item)];
                message.split_off_mut(..values.len()).expect("it has room").copy_from_slice(values);
            }
        });
    }
    for (&peer, items) in peers.iter().zip(&round.received).filter(|(_, items)| !items.is_empty()) {
        let mut message = vec![0.0; message_len(chains, items)];
        mail.receive(peer, &mut message);
        let mut rest = &message[..];
        for item in items {
            let ghost = &mut row_mut(columns[item.chain as usize].ghosts.view_mut(), item.cell)
                [lanes(item)];
            ghost.copy_from_slice(rest.split_off(..ghost.len()).expect("it is whole"));
        }
    }
}
