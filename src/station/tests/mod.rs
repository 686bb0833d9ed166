mod access;
mod faults;
mod runs;
mod upkeep;

use super::testing::*;
use super::*;

const ONE: &str = "operator-1";
const TWO: &str = "operator-2";
const MAINTAINER: &str = "maintainer-1";
const SUPERVISOR: &str = "supervisor-1";
