//! Taking plain data to the ranks that it concerns. All of it is collective.

use bytemuck::Pod;

use super::world::World;

/// [`World::in_order`] brings the root this many items at a time.
const BATCH: usize = 1 << 14;

/// Marks a key that [`World::first_uses`] finds no use of.
pub const UNUSED: u32 = u32::MAX;

/// Appends a value to a message.
pub fn put<T: Pod>(message: &mut Vec<u32>, value: T) {
    let words = bytemuck::bytes_of(&value).as_chunks().0.iter();
    message.extend(words.map(|&word| u32::from_ne_bytes(word)));
}

/// Takes it off the front again.
pub fn take<T: Pod>(message: &mut &[u32]) -> T {
    let words = message.split_off(..size_of::<T>() / 4).expect("the message is whole");
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(words))
}

impl World {
    pub fn sum(self, count: usize) -> usize {
        let mut total = [0];
        self.sum_during(&[count as i64], &mut total, || ());
        total[0] as usize
    }

    /// The message of the least key that any rank has.
    pub fn earliest(self, found: Option<(u64, String)>) -> Option<String> {
        let order = |key: u64| -(key as f64);
        let least = self.max(found.as_ref().map_or(f64::NEG_INFINITY, |found| order(found.0)));
        self.first(found.filter(|found| order(found.0) == least).map(|found| found.1))
    }

    /// Sends `counts[r]` of the `items` to the rank r. Gives what comes, and how much from each.
    fn swap<T: Pod>(self, items: &[T], counts: &[usize]) -> (Vec<T>, Vec<usize>) {
        let incoming = self.incoming(counts);
        let mut received = vec![T::zeroed(); incoming.iter().sum()];
        let words =
            |counts: &[usize]| Vec::from_iter(counts.iter().map(|n| n * size_of::<T>() / 4));
        self.all_to_all_into::<u32>(
            bytemuck::cast_slice(items),
            &words(counts),
            bytemuck::cast_slice_mut(&mut received),
            &words(&incoming),
        );
        (received, incoming)
    }

    /// Sends one message to each rank in turn, and joins those that come.
    pub fn send_each(self, mut messages: impl Iterator<Item = Vec<u32>>) -> Vec<u32> {
        if self.size() == 1 {
            return messages.next().unwrap_or_default();
        }
        let (mut all, mut counts) = (Vec::new(), Vec::new());
        for message in messages {
            counts.push(message.len());
            all.extend(message);
        }
        self.swap(&all, &counts).0
    }

    /// The indices of `items` by their ranks, and how many each rank gets.
    fn by_rank<T>(self, items: &[T], rank: impl Fn(&T) -> usize) -> (Vec<u32>, Vec<usize>) {
        let ranks: Vec<_> = items.iter().map(|item| rank(item) as u32).collect();
        let (mut order, mut counts) = (Vec::from_iter(0..items.len() as u32), vec![0; self.size()]);
        order.sort_by_key(|&index| ranks[index as usize]);
        ranks.iter().for_each(|&rank| counts[rank as usize] += 1);
        (order, counts)
    }

    /// Sends each item to its `rank`.
    pub fn deal<T: Pod>(self, items: Vec<T>, rank: impl Fn(&T) -> usize) -> Vec<T> {
        if self.size() == 1 {
            return items;
        }
        let (order, counts) = self.by_rank(&items, rank);
        self.swap(&Vec::from_iter(order.iter().map(|&index| items[index as usize])), &counts).0
    }

    /// Puts each question to its `rank`, which gives an `answer` to each of all those that it gets.
    pub fn ask<Q: Pod, A: Pod>(
        self,
        questions: &[Q],
        rank: impl Fn(&Q) -> usize,
        answer: impl FnOnce(&[Q]) -> Vec<A>,
    ) -> Vec<A> {
        if self.size() == 1 {
            return answer(questions);
        }
        let (order, counts) = self.by_rank(questions, rank);
        let (asked, incoming) =
            self.swap(&Vec::from_iter(order.iter().map(|&at| questions[at as usize])), &counts);
        let (given, _) = self.swap(&answer(&{ asked }), &incoming);
        let mut answers = vec![A::zeroed(); questions.len()];
        order.into_iter().zip(given).for_each(|(index, answer)| answers[index as usize] = answer);
        answers
    }

    /// The place of each key among those of all the ranks, which are distinct.
    pub fn places(self, keys: &[u64]) -> Vec<u32> {
        let bound = self.max(keys.iter().max().map_or(0.0, |&key| key as f64)) as u128 + 1;
        let rank = |&key: &u64| (u128::from(key) * self.size() as u128 / bound) as usize;
        self.ask(keys, rank, |keys| {
            let before: u32 = self.gather(&[keys.len() as u32])[..self.rank()].iter().sum();
            let (mut order, mut places) =
                (Vec::from_iter(0..keys.len() as u32), vec![0; keys.len()]);
            order.sort_unstable_by_key(|&index| keys[index as usize]);
            order
                .into_iter()
                .zip(before..)
                .for_each(|(index, place)| places[index as usize] = place);
            places
        })
    }

    /// Numbers the keys of all the ranks in the order of their first uses. Each item is a key and then the time of a
    /// use, or `u64::MAX` for none. `rank` may be any function of the key.
    pub fn first_uses<const N: usize>(
        self,
        items: &[[u64; N]],
        rank: impl Fn(&[u64; N]) -> usize,
    ) -> Vec<u32> {
        self.ask(items, rank, |items| {
            let mut order = Vec::from_iter(0..items.len() as u32);
            order.sort_unstable_by_key(|&index| items[index as usize]);
            let key = |index: &u32| &items[*index as usize][..N - 1];
            let first = |alike: &[u32]| items[alike[0] as usize][N - 1];
            let used = || order.chunk_by(|a, b| key(a) == key(b)).filter(|it| first(it) < u64::MAX);
            let mut numbers = vec![UNUSED; items.len()];
            for (alike, number) in used().zip(self.places(&Vec::from_iter(used().map(first)))) {
                alike.iter().for_each(|&index| numbers[index as usize] = number);
            }
            numbers
        })
    }

    /// Hands each item to `advance`, and what comes back to that of its `rank`, until no rank has any left.
    pub fn relay<T: Pod>(
        self,
        mut items: Vec<T>,
        rank: impl Fn(&T) -> usize,
        mut advance: impl FnMut(T) -> Option<T>,
    ) {
        while self.sum(items.len()) > 0 {
            items = self.deal(items, &rank).into_iter().filter_map(&mut advance).collect();
        }
    }

    /// Shows the root a few of the items of all the ranks at a time, in the order of their `keys`, each key once.
    /// `pack` writes the item of an index.
    pub fn in_order(
        self,
        keys: impl Iterator<Item = u32>,
        pack: impl Fn(usize, &mut Vec<u32>),
        mut visit: impl FnMut(&[&[u32]]),
    ) {
        let mut sorted: Vec<(u32, u32)> = keys.zip(0..).collect();
        sorted.sort_unstable();
        let end = self.max(sorted.last().map_or(0.0, |last| f64::from(last.0) + 1.0)) as usize;
        let mut waiting = sorted.into_iter().peekable();
        for first in (0..end).step_by(BATCH) {
            let mut message = Vec::new();
            while let Some((key, index)) = waiting.next_if(|item| (item.0 as usize) < first + BATCH)
            {
                let start = message.len();
                message.extend([key, 0]);
                pack(index as usize, &mut message);
                message[start + 1] = (message.len() - start - 2) as u32;
            }
            let message = self.deal(message, |_| 0);
            let (mut rest, mut items) = (&message[..], vec![None; BATCH]);
            while !rest.is_empty() {
                let [key, len]: [u32; 2] = take(&mut rest);
                items[key as usize - first] = rest.split_off(..len as usize);
            }
            if self.is_root() {
                visit(&Vec::from_iter(items.into_iter().flatten()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_numbered_by_their_first_uses() {
        let items = [[7, 30], [2, 40], [7, 50], [9, u64::MAX], [2, 10], [7, u64::MAX]];
        assert_eq!(World::ALONE.first_uses(&items, |_| 0), [1, 0, 1, UNUSED, 0, 1]);
    }

    #[test]
    fn items_come_in_order_and_once() {
        let (keys, mut seen) = ([40_000, 3, 20_000, 3], Vec::new());
        World::ALONE.in_order(
            keys.into_iter(),
            |index, message| put(message, f64::from(keys[index])),
            |items| seen.extend(items.iter().map(|&(mut item)| take::<f64>(&mut item))),
        );
        assert_eq!(seen, [3.0, 20_000.0, 40_000.0]);
    }
}
