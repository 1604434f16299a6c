//! Runs the two executables as a user does.

mod cache;
mod dependencies;
mod explanations;
mod folders;
mod framework;
mod gaps;
mod inference;
mod input;
mod loose_files;
mod mutation;
mod output;
mod packages;
mod passthrough;
mod processes;
mod server;
mod settings;
mod summary;
mod support;
