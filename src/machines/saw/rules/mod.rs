//! The saw's cut list: its order, its count and the stock that it needs.

pub mod import;

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, figure, rounded};
use crate::records::machines::cut_list::{CutList, Piece};

pub const MAX_LENGTHS: usize = 200;
const MAX_PIECES: u64 = 10_000;

/// A machine file's `[saw]` table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Saw {
    pub kerf_mm: f64,
    pub longest_cut_mm: f64,
    pub stock_mm: f64,
}

impl Piece {
    pub fn new(length_mm: f64, quantity: u32, name: &str, saw: &Saw) -> Result<Self, Error> {
        if !(1.0..=saw.longest_cut_mm).contains(&length_mm) {
            return Err(msg!(
                "saw.length_range",
                max = figure(saw.longest_cut_mm),
                mm = figure(length_mm)
            )
            .into());
        }
        if quantity == 0 {
            return Err(msg!("saw.no_quantity").into());
        }
        Ok(Self {
            length_mm: rounded(length_mm, 2),
            quantity,
            done: 0,
            name: input::limited(name, input::MAX_NAME_CHARS)?,
        })
    }

    pub fn left(&self) -> u32 {
        self.quantity.saturating_sub(self.done)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stock {
    pub length_mm: f64,
    pub boards: usize,
}

impl CutList {
    pub fn empty(saw: &Saw) -> Self {
        Self {
            pieces: Vec::new(),
            kerf_mm: saw.kerf_mm,
            stock_mm: saw.stock_mm,
            stop_mm: None,
        }
    }

    /// One sweep from the nearer end moves the stop least. The longest come first where that is as good.
    pub fn with(mut self, added: Vec<Piece>) -> Result<Self, Error> {
        for piece in added {
            match self
                .pieces
                .iter_mut()
                .find(|known| known.length_mm == piece.length_mm)
            {
                Some(known) => {
                    known.quantity = known.quantity.saturating_add(piece.quantity);
                    let names = [known.name.as_str(), &piece.name]
                        .into_iter()
                        .filter(|name| !name.is_empty());
                    known.name = if known.name.contains(&piece.name) {
                        continue;
                    } else {
                        input::excerpt(&names.collect::<Vec<_>>().join(", "))
                    };
                }
                None => self.pieces.push(piece),
            }
            if self.pieces.len() > MAX_LENGTHS {
                break;
            }
        }
        if self.pieces.len() > MAX_LENGTHS || self.count().1 > MAX_PIECES {
            return Err(too_many().into());
        }
        self.pieces
            .sort_by(|one, other| other.length_mm.total_cmp(&one.length_mm));
        let left: Vec<f64> = self
            .pieces
            .iter()
            .filter(|piece| piece.left() > 0)
            .map(|piece| piece.length_mm)
            .collect();
        if let Some((longest, shortest)) = left.first().zip(left.last()) {
            if !(*longest..=20_000.0).contains(&self.stock_mm) {
                return Err(msg!("saw.stock_range", min = figure(*longest)).into());
            }
            if self
                .stop_mm
                .is_some_and(|stop| stop < longest.midpoint(*shortest))
            {
                self.pieces.reverse();
            }
        }
        Ok(self)
    }

    pub fn summary(&self) -> String {
        let (done, all) = self.count();
        let stock = self.stock();
        t!(
            "saw.summary",
            done = done,
            all = all,
            kerf = figure(self.kerf_mm),
            mm = rounded(stock.length_mm, 1),
            boards = stock.boards,
            board = figure(self.stock_mm)
        )
    }

    pub fn next(&self) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.left() > 0)
    }

    /// How many are cut, and of how many.
    pub fn count(&self) -> (u64, u64) {
        let sum =
            |of: fn(&Piece) -> u32| self.pieces.iter().map(|piece| u64::from(of(piece))).sum();
        (
            sum(|piece| piece.done.min(piece.quantity)),
            sum(|piece| piece.quantity),
        )
    }

    /// For what is left, taking each piece from the first offcut that is long enough.
    pub fn stock(&self) -> Stock {
        let (mut offcuts, mut length_mm) = (Vec::<f64>::new(), 0.0);
        for piece in &self.pieces {
            let (each, mut left, mut board) =
                (piece.length_mm + self.kerf_mm, f64::from(piece.left()), 0);
            length_mm += each * left;
            while left > 0.0 {
                if board == offcuts.len() {
                    // The last piece of a board needs no kerf behind it.
                    offcuts.push((self.stock_mm + self.kerf_mm).max(each));
                }
                let taken = (offcuts[board] / each + 1e-9).floor().min(left);
                (offcuts[board], left, board) =
                    (offcuts[board] - taken * each, left - taken, board + 1);
            }
        }
        Stock {
            length_mm,
            boards: offcuts.len(),
        }
    }
}

fn too_many() -> Text {
    msg!("saw.too_many", lengths = MAX_LENGTHS, pieces = MAX_PIECES)
}

#[cfg(test)]
mod tests {
    use super::*;

    pub const SAW: Saw = Saw {
        kerf_mm: 3.0,
        longest_cut_mm: 400.0,
        stock_mm: 1200.0,
    };

    fn pieces(wanted: &[(f64, u32)]) -> Vec<Piece> {
        wanted
            .iter()
            .map(|(mm, quantity)| Piece::new(*mm, *quantity, "", &SAW).unwrap())
            .collect()
    }

    fn order(list: &CutList) -> Vec<f64> {
        list.pieces.iter().map(|piece| piece.length_mm).collect()
    }

    #[test]
    fn the_stop_sweeps_once_from_its_nearer_end() {
        let mut list = CutList::empty(&SAW)
            .with(pieces(&[(100.0, 1), (400.0, 2), (250.0, 1), (100.0, 3)]))
            .unwrap();
        assert_eq!(
            (order(&list), list.count()),
            (vec![400.0, 250.0, 100.0], (0, 7))
        );
        list.tally(100.0, 1);
        assert_eq!(
            order(&list.with(pieces(&[(300.0, 1)])).unwrap()),
            [100.0, 250.0, 300.0, 400.0]
        );
    }

    #[test]
    fn the_kerf_decides_how_many_boards_are_needed() {
        let stock =
            |wanted: &[(f64, u32)]| CutList::empty(&SAW).with(pieces(wanted)).unwrap().stock();
        assert_eq!(
            stock(&[(400.0, 3)]),
            Stock {
                length_mm: 1209.0,
                boards: 2
            }
        );
        assert_eq!(stock(&[(398.0, 3)]).boards, 1);
        assert_eq!(stock(&[(400.0, 4), (390.0, 2)]).boards, 2);
    }
}
