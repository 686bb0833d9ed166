//! One live event, as a line of text or as a JSON object.

use serde_json::{Value, json};

use crate::base::clock::{self, Time};
use crate::base::ids::MachineId;
use crate::documents::or_empty;
use crate::domain::faults::fault;
use crate::domain::readings::Channel;
use crate::station::monitor::watch::Signal;

fn value_text(name: &str, value: &Value) -> String {
    match value {
        Value::String(state) => state.clone(),
        // The only flag says whether the position is known.
        Value::Bool(true) => String::new(),
        Value::Bool(false) => t!("live.position_unknown"),
        _ => {
            let channel = Channel::new(name);
            let amount = match value.as_f64() {
                Some(number) => channel.with_unit(number),
                None => "-".into(),
            };
            format!("{} {amount}", channel.label())
        }
    }
}

pub fn line(time: Time, signal: &Signal) -> String {
    let text = match signal {
        Signal::Reading { values } => {
            let texts: Vec<String> = values
                .iter()
                .map(|(name, value)| value_text(name, value))
                .collect();
            texts.join("  ")
        }
        Signal::Fault {
            code,
            source,
            active,
        } => {
            let tag = fault::tag(code, source.as_deref());
            if *active {
                t!("history.raised", fault = tag, note = "")
            } else {
                t!("history.returned", fault = tag)
            }
        }
        Signal::Link { state, why } => format!("{} {}", state.label(), or_empty(why.as_ref())),
    };
    format!("{} {text}", time.format("%H:%M:%S%.3f"))
}

pub fn object(machine: &MachineId, time: Time, signal: Signal) -> Value {
    let kind = match signal {
        Signal::Reading { .. } => "reading",
        Signal::Fault { .. } => "fault",
        Signal::Link { .. } => "link",
    };
    let mut object = json!({ "type": kind, "machine": machine, "time": clock::rfc3339(time) });
    match signal {
        Signal::Reading { values } => object["values"] = values.into(),
        Signal::Fault {
            code,
            source,
            active,
        } => {
            object["code"] = json!(code);
            object["source"] = json!(source);
            object["active"] = json!(active);
        }
        Signal::Link { state, why } => {
            object["state"] = json!(state);
            object["reason"] = json!(why.map(|reason| reason.to_string()));
        }
    }
    object
}
