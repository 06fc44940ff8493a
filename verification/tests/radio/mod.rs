//! The engine in a radio where things go wrong. Every ACLR here is that of the simulated amplifier's own output.

mod amplifier;
mod antennas;
mod beams;
mod feedback;
mod soak;
mod traffic;
mod world;
