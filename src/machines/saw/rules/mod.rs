//! The saw's cut list: its order, its count and the stock that it needs.

pub mod import;

use super::error::CutListError;
use crate::base::error::Error;
use crate::base::input::{self, MAX_NAME_CHARS, figure};
use crate::base::quantities::Millimetres;
use crate::records::machines::cut_list::{CutList, LENGTH_DECIMALS, Piece};

pub const MAX_LENGTHS: usize = 200;
pub const MAX_PIECES: u64 = 10_000;
const SHORTEST_CUT: Millimetres = Millimetres(1.0);
const LONGEST_BOARD: Millimetres = Millimetres(20_000.0);
/// So that pieces which fill a board exactly are not lost to binary fractions.
const FIT_TOLERANCE: f64 = 1e-9;

/// A machine file's `[saw]` table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Saw {
    pub kerf: Millimetres,
    pub longest_cut: Millimetres,
    pub board_length: Millimetres,
}

/// The wood that the pieces which are left will take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stock {
    /// With one kerf for each piece.
    pub length: Millimetres,
    pub boards: usize,
}

impl Piece {
    /// Refuses what this saw cannot cut.
    pub fn new(length: Millimetres, quantity: u32, name: &str, saw: &Saw) -> Result<Self, Error> {
        let longest_cut = saw.longest_cut;
        if !(SHORTEST_CUT..=longest_cut).contains(&length) {
            return Err(CutListError::PieceLength {
                length,
                longest_cut,
            }
            .into());
        }
        if quantity == 0 {
            return Err(CutListError::NoQuantity.into());
        }
        Ok(Self {
            length: length.rounded(LENGTH_DECIMALS),
            quantity,
            done: 0,
            name: input::limited(name, MAX_NAME_CHARS)?,
        })
    }

    /// How many are still to be cut.
    pub fn left(&self) -> u32 {
        self.quantity.saturating_sub(self.done)
    }

    /// Takes in more of the same length, and lists their name beside its own.
    fn merge(&mut self, other: Self) {
        self.quantity = self.quantity.saturating_add(other.quantity);
        let is_listed = format!(", {}, ", self.name).contains(&format!(", {}, ", other.name));
        if self.name.is_empty() {
            self.name = other.name;
        } else if !other.name.is_empty() && !is_listed {
            self.name = input::excerpt(&format!("{}, {}", self.name, other.name));
        }
    }
}

impl CutList {
    pub fn empty(saw: &Saw) -> Self {
        Self {
            pieces: Vec::new(),
            kerf: saw.kerf,
            board_length: saw.board_length,
            stop_position: None,
        }
    }

    /// The list with these pieces too, checked and put in the order of cutting.
    pub fn with(mut self, added: Vec<Piece>) -> Result<Self, CutListError> {
        for piece in added {
            let same_length = |known: &&mut Piece| known.length == piece.length;
            match self.pieces.iter_mut().find(same_length) {
                Some(known) => known.merge(piece),
                None => self.pieces.push(piece),
            }
            if self.pieces.len() > MAX_LENGTHS {
                return Err(CutListError::TooMany);
            }
        }
        if self.total() > MAX_PIECES {
            return Err(CutListError::TooMany);
        }
        self.sort_for_cutting()?;
        Ok(self)
    }

    /// One sweep from the nearer end moves the stop least. The longest come first where that is as good.
    fn sort_for_cutting(&mut self) -> Result<(), CutListError> {
        self.pieces
            .sort_by(|one, other| other.length.0.total_cmp(&one.length.0));
        let mut uncut = self.pieces.iter().filter(|piece| piece.left() > 0);
        let Some(longest_piece) = uncut.next().map(|piece| piece.length) else {
            return Ok(());
        };
        let shortest_piece = uncut
            .next_back()
            .map_or(longest_piece, |piece| piece.length);
        if !(longest_piece..=LONGEST_BOARD).contains(&self.board_length) {
            return Err(CutListError::BoardLength { longest_piece });
        }
        let middle = (longest_piece + shortest_piece) / 2.0;
        if self.stop_position.is_some_and(|stop| stop < middle) {
            self.pieces.reverse();
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        let stock = self.stock();
        t!(
            "saw.summary",
            done = self.done(),
            all = self.total(),
            kerf = figure(self.kerf.0),
            mm = stock.length.rounded(1),
            boards = stock.boards,
            board = figure(self.board_length.0)
        )
    }

    pub fn next(&self) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.left() > 0)
    }

    /// How many pieces are wanted.
    pub fn total(&self) -> u64 {
        let quantities = self.pieces.iter().map(|piece| piece.quantity);
        quantities.map(u64::from).sum()
    }

    /// How many of those that are wanted have been cut.
    pub fn done(&self) -> u64 {
        let counts = self
            .pieces
            .iter()
            .map(|piece| piece.done.min(piece.quantity));
        counts.map(u64::from).sum()
    }

    /// For what is left, taking each piece from the first offcut that is long enough.
    pub fn stock(&self) -> Stock {
        // The last piece of a board needs no kerf behind it.
        let usable_board = self.board_length + self.kerf;
        let mut offcuts: Vec<Millimetres> = Vec::new();
        let mut length = Millimetres::ZERO;
        for piece in &self.pieces {
            let each = piece.length + self.kerf;
            let mut left = f64::from(piece.left());
            length += each * left;
            let mut board = 0;
            while left > 0.0 {
                if board == offcuts.len() {
                    offcuts.push(usable_board.max(each));
                }
                let fitting = (offcuts[board] / each + FIT_TOLERANCE).floor();
                let taken = fitting.min(left);
                offcuts[board] -= each * taken;
                left -= taken;
                board += 1;
            }
        }
        Stock {
            length,
            boards: offcuts.len(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    pub const SAW: Saw = Saw {
        kerf: Millimetres(3.0),
        longest_cut: Millimetres(400.0),
        board_length: Millimetres(1200.0),
    };

    fn pieces(wanted: &[(f64, u32)]) -> Vec<Piece> {
        wanted
            .iter()
            .map(|(mm, quantity)| Piece::new(Millimetres(*mm), *quantity, "", &SAW).unwrap())
            .collect()
    }

    fn order(list: &CutList) -> Vec<f64> {
        list.pieces.iter().map(|piece| piece.length.0).collect()
    }

    #[test]
    fn the_stop_sweeps_once_from_its_nearer_end() {
        let mut list = CutList::empty(&SAW)
            .with(pieces(&[(100.0, 1), (400.0, 2), (250.0, 1), (100.0, 3)]))
            .unwrap();
        assert_eq!(order(&list), [400.0, 250.0, 100.0]);
        assert_eq!((list.done(), list.total()), (0, 7));
        list.tally(Millimetres(100.0), 1);
        assert_eq!(
            order(&list.with(pieces(&[(300.0, 1)])).unwrap()),
            [100.0, 250.0, 300.0, 400.0]
        );
    }

    #[test]
    fn pieces_of_one_length_keep_each_name_once() {
        let named = |name| Piece::new(Millimetres(100.0), 1, name, &SAW).unwrap();
        let added = ["long leg", "leg", "", "long leg"].map(named).into();
        let list = CutList::empty(&SAW).with(added).unwrap();
        assert_eq!(list.pieces[0].name, "long leg, leg");
    }

    #[test]
    fn the_kerf_decides_how_many_boards_are_needed() {
        let stock =
            |wanted: &[(f64, u32)]| CutList::empty(&SAW).with(pieces(wanted)).unwrap().stock();
        assert_eq!(
            stock(&[(400.0, 3)]),
            Stock {
                length: Millimetres(1209.0),
                boards: 2
            }
        );
        assert_eq!(stock(&[(398.0, 3)]).boards, 1);
        assert_eq!(stock(&[(400.0, 4), (390.0, 2)]).boards, 2);
    }
}
