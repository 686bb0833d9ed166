//! A map that holds at most one value of each type.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Lets the core carry a machine's own values without knowing their types.
#[derive(Debug, Clone, Default)]
pub struct TypeMap(BTreeMap<TypeId, Arc<dyn Any + Send + Sync>>);

impl TypeMap {
    pub fn insert<T: Any + Send + Sync>(&mut self, value: T) {
        self.0.insert(TypeId::of::<T>(), Arc::new(value));
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.get(&TypeId::of::<T>())?.downcast_ref()
    }
}
