//! Tests of the back end against real solvers and against scripts that play a broken one.

mod cache;
mod faults;
mod semantics;
mod suite;
mod verdicts;
