//! Stations on an MQTT broker. A station only publishes, and the floor only listens.

pub mod broker;
pub mod floor;
pub mod payloads;
pub mod topics;
