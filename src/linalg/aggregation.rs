//! The sites of the next level: aggregates of strongly coupled rows, by repeated pairing (Notay 2010).

use super::matrix::Row;

/// For each site, the others with the strength of their coupling.
type Graph = Vec<Vec<(usize, f64)>>;

/// A site with no free neighbour that is coupled by this share of its strongest joins that one's pair.
const STRONG: f64 = 0.25;

fn graph(count: usize, couplings: impl Iterator<Item = (usize, usize, f64)>) -> Graph {
    let mut graph = vec![Vec::<(usize, f64)>::new(); count];
    for (own, other, strength) in couplings.filter(|(own, other, _)| own != other) {
        match graph[own].iter_mut().find(|known| known.0 == other) {
            Some(known) => known.1 += strength,
            None => graph[own].push((other, strength)),
        }
    }
    graph
}

/// The pair of each site, and the number of pairs.
fn pair(graph: &Graph) -> (Vec<usize>, usize) {
    let (mut pairs, mut sizes) = (vec![None; graph.len()], Vec::new());
    for (own, around) in graph.iter().enumerate() {
        if pairs[own].is_some() {
            continue;
        }
        let strongest = |takes: &dyn Fn(usize) -> bool| {
            around.iter().filter(|it| takes(it.0)).max_by(|a, b| a.1.total_cmp(&b.1)).copied()
        };
        let least = STRONG * strongest(&|_| true).map_or(0.0, |it| it.1);
        let free = strongest(&|other| pairs[other].is_none()).filter(|it| it.1 >= least);
        let small = strongest(&|other| pairs[other].is_some_and(|pair: usize| sizes[pair] < 3));
        let pair = match (free, small.filter(|it| it.1 >= least)) {
            (None, Some((other, _))) => pairs[other].expect("it is in a pair"),
            _ => {
                sizes.push(usize::from(free.is_some()));
                free.iter().for_each(|&(other, _)| pairs[other] = Some(sizes.len() - 1));
                sizes.len() - 1
            }
        };
        (pairs[own], sizes[pair]) = (Some(pair), sizes[pair] + 1);
    }
    (pairs.into_iter().flatten().collect(), sizes.len())
}

/// The aggregate of each of the `rows` of a patch, whose columns count from `first`, after so many `pairings`. Also
/// gives their number.
pub fn aggregate(rows: &[Row], width: usize, first: usize, pairings: usize) -> (Vec<usize>, usize) {
    let couplings = rows.iter().enumerate().flat_map(|(own, row)| {
        let inside = row.entries(width).filter(|it| (first..first + rows.len()).contains(&it.0));
        inside.flat_map(move |(column, block)| {
            let strength = block.iter().step_by(width + 1).map(|entry| entry.abs()).sum();
            [(own, column - first, strength), (column - first, own, strength)]
        })
    });
    let (mut sites, mut aggregates) = (graph(rows.len(), couplings), Vec::from_iter(0..rows.len()));
    for _ in 0..pairings {
        let (pairs, count) = pair(&sites);
        aggregates.iter_mut().for_each(|aggregate| *aggregate = pairs[*aggregate]);
        let couplings = sites.iter().zip(&pairs).flat_map(|(around, &own)| {
            around
                .iter()
                .map(|&(other, strength)| (pairs[other], strength))
                .map(move |it| (own, it.0, it.1))
        });
        sites = graph(count, couplings);
    }
    (aggregates, sites.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aggregates_follow_the_strong_direction() {
        let row = |site: usize| {
            let mut row = Row::default();
            row.add(site ^ 1, &[-0.01]);
            [site.wrapping_sub(2), site + 2]
                .into_iter()
                .filter(|&it| it < 16)
                .for_each(|it| row.add(it, &[-1.0]));
            row
        };
        let (aggregates, count) = aggregate(&Vec::from_iter((0..16).map(row)), 1, 0, 2);
        assert_eq!(count, 4);
        assert!((0..16).all(|site| aggregates[site] == site % 2 + site / 8 * 2), "{aggregates:?}");
    }
}
