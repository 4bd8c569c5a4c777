//! The integration tests, in one program so that they link once.

mod acceptance;
mod assemblies;
mod benchmarks;
mod channels;
mod convergence;
mod elements;
mod examples;
mod expansion;
mod grid;
mod harness;
mod library;
mod multigrid;
mod networks;
mod nonlinear;
mod refusals;
mod results;
mod stepping;
mod tables;
