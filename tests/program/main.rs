//! Tests of the real program, by behaviour. They share one binary, which links once.

mod area;
mod breaklines;
mod classic;
mod combinations;
mod constraints;
mod contours;
mod conventions;
mod detail;
mod faces;
mod ifs;
mod inputs;
mod large;
mod pyramid;
mod refine;
mod released;
mod roughness;
mod sealing;
mod support;
mod surveys;
mod terrain;
mod tin;
mod validate;
mod valuation;
mod windows;
mod zones;
