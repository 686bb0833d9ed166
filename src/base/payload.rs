//! A value whose type only its sender and its receiver know.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::ser::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

/// What a [`Payload`] can hold.
pub trait Content: Any + Debug + Send + Sync {
    fn to_json(&self) -> serde_json::Result<Box<RawValue>>;
}

impl<T: Any + Debug + Send + Sync + Serialize> Content for T {
    fn to_json(&self) -> serde_json::Result<Box<RawValue>> {
        serde_json::value::to_raw_value(self)
    }
}

/// Within one process it keeps its type. After crossing the socket it is JSON until it is taken.
#[derive(Debug, Clone)]
pub struct Payload(Arc<dyn Content>);

impl Payload {
    pub fn new(content: impl Content) -> Self {
        Self(Arc::new(content))
    }

    /// `None` if it has another type, or has crossed the socket.
    pub fn get<T: Any>(&self) -> Option<&T> {
        let content: &dyn Any = &*self.0;
        content.downcast_ref()
    }

    /// As [`Payload::get`], for a value that is kept.
    pub fn share<T: Any + Send + Sync>(&self) -> Option<Arc<T>> {
        let content: Arc<dyn Any + Send + Sync> = self.0.clone();
        content.downcast().ok()
    }

    /// `None` if it has another type.
    pub fn take<T: Any + Send + Sync + Clone + DeserializeOwned>(self) -> Option<T> {
        if let Some(json) = self.get::<Box<RawValue>>() {
            return serde_json::from_str(json.get()).ok();
        }
        let content: Arc<dyn Any + Send + Sync> = self.0;
        content.downcast().ok().map(Arc::unwrap_or_clone)
    }

    fn json(&self) -> serde_json::Result<Box<RawValue>> {
        Content::to_json(&*self.0)
    }
}

impl PartialEq for Payload {
    fn eq(&self, other: &Self) -> bool {
        match (self.json(), other.json()) {
            (Ok(own), Ok(others)) => own.get() == others.get(),
            _ => false,
        }
    }
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let json = self.json().map_err(S::Error::custom)?;
        json.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(deserializer).map(Self::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_its_own_type_on_both_sides_of_the_socket_and_no_other() {
        let sent = Payload::new(vec![1_u8, 2]);
        let received: Payload =
            serde_json::from_str(&serde_json::to_string(&sent).unwrap()).unwrap();
        assert_eq!(sent, received);
        for payload in [sent, received] {
            assert_eq!(payload.clone().take::<String>(), None);
            assert_eq!(payload.take::<Vec<u8>>(), Some(vec![1, 2]));
        }
    }
}
