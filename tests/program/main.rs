//! Tests of the real program, by behaviour. They share one binary, which links once.

mod classic;
mod constraints;
mod conventions;
mod pyramid;
mod refine;
mod roughness;
mod sealing;
mod support;
