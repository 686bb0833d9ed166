//! Stations on an MQTT broker. A station only publishes, and the floor only listens.

pub mod broker;
pub mod error;
pub mod floor;
mod listener;
pub mod payloads;
pub mod topics;
