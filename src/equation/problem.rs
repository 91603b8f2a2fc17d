//! Everything that decides the solution, apart from how it is found.

use std::sync::Arc;

use super::initial::Population;
use crate::boundary::{Beyond, Boundary};
use crate::keys::{Formula, Units};
use crate::mesh::{Mesh, Point};
use crate::parallel::{Decomposition, World};
use crate::physics::collision::{Model, Operator, Penalty, Precision, Usage};
use crate::physics::force::Force;
use crate::physics::{ChargeExchange, Each, Electrostatics, Exchange, Source, Species};
use crate::transport::{Domain, Spatial};
use crate::velocity::{
    Conserved, Layout, Maxwellian, Primitive, Redistribution, Storage, VelocityGrid,
};

#[derive(Clone)]
pub struct Problem {
    pub mesh: Mesh,
    pub grid: VelocityGrid,
    /// Whether a run chooses the grid again, before the gas outgrows it.
    pub adapts: bool,
    /// The least of an axis that the case lets a cell hold.
    pub storage: Storage,
    pub units: Units,
    pub species: Option<Species>,
    /// Of a unit mass.
    pub charge: f64,
    pub is_member: bool,
    /// Whether it keeps its initial state.
    pub is_fixed: bool,
    pub effects: MixtureEffects,
    /// With it, the rest describes only the species that has most of the mass, as if all were of its kind.
    pub mixture: Option<Arc<Mixture>>,
    /// `None` without collisions.
    pub model: Option<Arc<dyn Model>>,
    /// Infinite without collisions.
    pub knudsen: Formula,
    /// Under Landau's model, those two for a charged species' collisions with neutral ones.
    pub with_neutrals: Option<(Arc<dyn Model>, Formula)>,
    pub charge_exchange: Option<ChargeExchange>,
    /// That of the collisions, unless it is left to the solver.
    pub precision: Option<Precision>,
    /// Whether f itself is made to carry the conserved moments.
    pub conserve: bool,
    /// The initial distribution is the sum of these.
    pub initial: Vec<Population>,
    pub spatial: Spatial,
    /// Whether to damp the filaments that the velocity grid of a plasma cannot hold.
    pub filter: bool,
    /// By the mesh's numbers. A periodic side has none.
    pub boundaries: Vec<Option<Boundary>>,
    pub forces: Vec<Arc<dyn Force>>,
    pub sources: Vec<Source>,
    pub field: Option<Electrostatics>,
}

/// What the other species do to the velocities of one.
#[derive(Clone, Copy, Debug)]
pub struct MixtureEffects {
    /// The mean mass of a molecule over its own.
    pub mass_ratio: f64,
    /// The speed that it may gain along x in the field.
    pub fall: f64,
    /// Whether it has no particles of the other sign for company in that fall.
    pub is_lone_beam: bool,
    /// If it starts with far less in some places than in others, the rarefaction of the gas that it runs into.
    pub front: Option<f64>,
    /// The greatest speed that a force can give it against a fixed species.
    pub terminal: f64,
    /// If it exchanges charge, the gas of its partner.
    pub partner: Option<Primitive>,
    /// In SI, that of the plasma.
    pub coulomb_logarithm: f64,
}

impl MixtureEffects {
    pub const NONE: Self = Self {
        mass_ratio: 1.0,
        fall: 0.0,
        is_lone_beam: false,
        front: None,
        terminal: f64::INFINITY,
        partner: None,
        coulomb_logarithm: 10.0,
    };
}

#[derive(Clone)]
pub struct Mixture {
    pub members: Vec<Arc<Problem>>,
    /// `None` without collisions. Its rates are divided by `knudsen`.
    pub exchange: Option<Exchange>,
    pub knudsen: Formula,
}

impl Problem {
    /// The problem of each species of a mixture, and none for one gas.
    pub fn members(&self) -> &[Arc<Self>] {
        self.mixture.as_ref().map_or(&[], |mixture| &mixture.members)
    }

    /// The same, or else the problem itself.
    pub fn each(&self) -> impl Iterator<Item = &Self> + Clone {
        self.members().iter().map(|member| &**member).chain(self.mixture.is_none().then_some(self))
    }

    /// Of its species.
    pub fn name(&self) -> &str {
        self.species.as_ref().map_or("", |species| &species.name)
    }

    /// What follows a name in the output, if it is a species of a mixture.
    pub fn suffix(&self) -> String {
        if self.is_member { format!("_{}", self.name()) } else { String::new() }
    }

    /// With one change made to it and to each of its species.
    pub fn changed(&self, change: &impl Fn(Self) -> Self) -> Self {
        let members =
            self.members().iter().map(|member| Arc::new(member.changed(change))).collect();
        let mixture = self
            .mixture
            .as_ref()
            .map(|mixture| Arc::new(Mixture { members, ..(**mixture).clone() }));
        Self { mixture, ..change(self.clone()) }
    }

    /// On another mesh of the same domain.
    pub fn on_mesh(&self, mesh: &Mesh) -> Self {
        self.changed(&|own| Self { mesh: mesh.clone(), ..own })
    }

    /// With these velocity grids, one for each species.
    pub fn on_grids(&self, grids: &[VelocityGrid]) -> Self {
        self.changed(&|own| {
            let number = self.each().position(|other| other.name() == own.name());
            Self { grid: grids[number.expect("it is one of the species")].clone(), ..own }
        })
    }

    /// As if all the species that it collides with were of its kind, at the start and at the sides.
    pub fn pooled(&self) -> Self {
        let mut pooled = self.clone();
        if self.model.is_none() {
            return pooled;
        }
        for part in &mut pooled.initial {
            if let Population::Maxwellian { amount, .. } = part {
                *amount = amount.pooled();
            }
        }
        for side in pooled.boundaries.iter_mut().flatten() {
            *side = side.pooled().unwrap_or_else(|| side.clone());
        }
        pooled
    }

    pub fn domain<'a>(&'a self, world: World, decomposition: &'a Decomposition) -> Domain<'a> {
        Domain {
            world,
            decomposition,
            mesh: &self.mesh,
            boundaries: &self.boundaries,
            has_sheaths: self.has_sheaths(),
        }
    }

    /// The number and the condition of each boundary that is not periodic.
    pub fn sides(&self) -> impl Iterator<Item = (usize, &Boundary)> {
        self.boundaries
            .iter()
            .enumerate()
            .filter_map(|(boundary, condition)| Some((boundary, condition.as_ref()?)))
    }

    /// The gases that the open boundaries let in at the start.
    pub fn inflows(&self) -> impl Iterator<Item = Primitive> {
        let open = self.sides().filter(|(_, side)| side.is_opening());
        open.flat_map(|(boundary, side)| {
            self.mesh.boundary_faces(boundary).filter_map(|face| side.gas(&face, 0.0))
        })
    }

    pub fn has_walls(&self) -> bool {
        self.sides().any(|(_, side)| side.is_wall())
    }

    /// Whether a side takes all that reaches it, and sends nothing back.
    pub fn has_vacuum(&self) -> bool {
        self.sides().any(|(boundary, side)| {
            side.is_opening()
                && side.beyond() == Beyond::Prescribed
                && side.gas(&self.mesh.boundary_face(boundary, 0), 0.0).is_none()
        })
    }

    /// The mixture, if it has several species that collide.
    pub fn colliding_mixture(&self) -> Option<&Arc<Mixture>> {
        self.mixture
            .as_ref()
            .filter(|mixture| mixture.members.len() > 1 && mixture.exchange.is_some())
    }

    /// Whether a field, a force or charge exchange changes velocities.
    pub fn is_accelerated(&self) -> bool {
        self.field.is_some() || !self.forces.is_empty() || self.charge_exchange.is_some()
    }

    /// Whether a molecule can get a velocity that the start and the boundaries do not have.
    pub fn makes_velocities(&self) -> bool {
        self.model.is_some() || self.is_accelerated()
    }

    /// Whether a boundary, a force, a source or a fixed species can change the totals.
    pub fn is_open(&self) -> bool {
        self.is_accelerated()
            || self.sides().next().is_some()
            || self.each().any(|own| own.is_fixed || !own.sources.is_empty())
    }

    pub fn is_homogeneous(&self) -> bool {
        self.mesh.cell_count() == 1 && self.sides().next().is_none()
    }

    /// Whether collisions are computed by transforms over the velocity grid.
    pub fn is_spectral(&self) -> bool {
        self.model.as_ref().is_some_and(|model| model.stress_kernel(self.grid.dims()).is_some())
    }

    /// Whether collisions diffuse in velocity.
    pub fn is_diffusive(&self) -> bool {
        self.model
            .as_ref()
            .is_some_and(|model| matches!(model.penalty(), Penalty::Diffusion { .. }))
    }

    /// The rate at which stress decays in `gas` at `point`.
    pub fn stress_rate(&self, gas: Primitive, point: Point) -> f64 {
        self.model
            .as_ref()
            .map_or(0.0, |model| model.stress_rate(gas, self.grid.dims()) / self.knudsen.at(point))
    }

    /// The same for each species, where they have these moments. Collisions with all the others count.
    pub fn stress_rates(
        &self,
        moments: impl Iterator<Item = Conserved>,
        point: Point,
    ) -> Each<f64> {
        let mut rates = Each::<f64>::default();
        let Some(mixture) = &self.mixture else {
            moments.for_each(|moments| {
                rates[0] = self.stress_rate(moments.gas(self.grid.freedoms()), point)
            });
            return rates;
        };
        let (gases, count) = (mixture.gases(moments), mixture.members.len());
        if let Some(friction) = mixture.friction(&gases, point) {
            (0..count).for_each(|own| rates[own] = friction.stress_rate(&gases[..count], own));
        }
        rates
    }

    /// The least that a cell has to hold of f.
    pub fn layout(&self) -> Layout {
        let mut layout = Storage::WHOLE;
        let mut least = self.storage.min(self.least_storage());
        for axis in (self.mesh.dims()..self.grid.dims()).rev() {
            let is_driven = self.sides().any(|(_, side)| side.may_drive(axis))
                || self.forces.iter().any(|force| force.may_drive(axis))
                || self.sources.iter().any(|source| source.may_drive(axis))
                || self.field.as_ref().is_some_and(|field| field.turns(axis));
            if !is_driven && self.initial.iter().all(|population| population.is_even(axis)) {
                layout[axis] = least;
            } else {
                least = least.min(Storage::Half);
            }
        }
        let own = self.members().iter().map(|member| member.layout());
        own.fold(layout, |least, own| [0, 1, 2].map(|axis| least[axis].min(own[axis])))
    }

    fn least_storage(&self) -> Storage {
        if self.model.as_ref().is_none_or(|model| model.takes_reduced())
            && !self.mesh.is_axisymmetric()
            && self.charge_exchange.is_none()
        {
            Storage::Reduced
        } else {
            Storage::Half
        }
    }

    /// Whether its mesh and its model can work in `layout`, whatever the flow.
    pub fn admits(&self, layout: Layout) -> bool {
        let free = self.mesh.dims()..self.grid.dims();
        let is_last =
            |axis: usize| layout[axis..free.end].iter().all(|&storage| storage == Storage::Reduced);
        layout.into_iter().enumerate().all(|(axis, storage)| {
            storage == Storage::Whole
                || (free.contains(&axis)
                    && storage <= self.least_storage()
                    && (storage == Storage::Half || is_last(axis)))
        })
    }

    pub fn operator(&self, usage: Usage) -> Option<Operator> {
        Some(Operator::new(self.model.as_deref()?, &self.grid, usage))
    }

    /// See [`Model::stand_in`]. A mixture has none.
    pub fn stand_in(&self) -> Option<Arc<dyn Model>> {
        self.model.as_ref().filter(|_| self.mixture.is_none())?.stand_in(self.grid.dims())
    }

    /// Of all the forces but the field's.
    pub fn acceleration(&self, point: Point, time: f64, gas: Primitive) -> [f64; 3] {
        let each = self.forces.iter().map(|force| force.acceleration(point, time, gas));
        each.fold([0.0; 3], |sum, part| [0, 1, 2].map(|axis| sum[axis] + part[axis]))
    }

    /// Whether the initial distribution at `point` is one Maxwellian.
    pub fn starts_in_equilibrium(&self, point: Point) -> bool {
        if let Some(mixture) = &self.mixture {
            return mixture.starts_in_equilibrium(point);
        }
        let gases = self.initial.iter().map(|population| population.gas(point));
        let mut present = gases.filter(|gas| gas.is_none_or(|(gas, _)| gas.density > 0.0));
        matches!((present.next(), present.next()), (Some(Some((_, [x, y, z]))), None) if x == y && y == z)
    }

    /// The initial distribution at `point`.
    pub fn sample(&self, point: Point, scratch: &mut Maxwellian, out: &mut [f64]) {
        out.fill(0.0);
        self.initial.iter().for_each(|population| population.add(&self.grid, point, scratch, out));
    }

    /// The greatest share of a cell that the molecules of one node leave in unit time. Collective.
    pub fn crossing_rate(&self) -> f64 {
        if self.mixture.is_some() {
            return self.each().map(Self::crossing_rate).fold(0.0, f64::max);
        }
        let (mesh, grid) = (&self.mesh, &self.grid);
        if self.is_fixed {
            return 0.0;
        } else if let Some(mesh) = mesh.as_box().filter(|_| grid.design().is_none()) {
            return (0..mesh.dims).map(|axis| grid.fastest(axis) / mesh.narrowest(axis)).sum();
        }
        // As much enters as leaves, and the sum is convex, so it is greatest at an outermost node.
        let turning = mesh.is_axisymmetric().then_some(grid).filter(|grid| grid.design().is_some());
        let (corners, turning) =
            (grid.outermost(), turning.map(|grid| Redistribution::new(grid).crossing_rate()));
        let rate = |cell: usize| {
            let faces: Vec<_> = mesh.faces(cell).collect();
            let flow = |&v: &Point| {
                faces.iter().map(|face| face.area * crate::mesh::dot(v, face.normal).abs()).sum()
            };
            0.5 * corners.iter().map(flow).fold(0.0, f64::max) / mesh.volume(cell)
                + turning.map_or(0.0, |rate| rate * mesh.curvature(cell))
        };
        mesh.greatest(rate)
    }
}
