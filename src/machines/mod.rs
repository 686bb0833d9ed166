//! One folder for each kind of machine. None of them imports another.

pub mod drill;
pub mod lathe;
pub mod rig;
pub mod saw;
pub mod tensile;
