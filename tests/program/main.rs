//! Tests of the real program, by behaviour. They share one binary, which links once.

mod classic;
mod conventions;
mod refine;
mod roughness;
mod sealing;
mod support;
