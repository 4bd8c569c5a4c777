//! The integration tests, in one program so that they link once.

mod acceptance;
mod assemblies;
mod benchmarks;
mod convergence;
mod elements;
mod grid;
mod harness;
mod multigrid;
mod nonlinear;
mod refusals;
mod results;
mod stepping;
mod tables;
