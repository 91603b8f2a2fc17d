//! Keys and choices are declared once, as the fields and variants of types that derive `Deserialize`.
//!
//! A value cannot be checked before others are known: a formula needs the mesh, and a default may
//! depend on another key. So serde fills a struct with handles, and the values are read through those.

use std::marker::PhantomData;

use serde::de::value::{Error, MapDeserializer};
use serde::de::{DeserializeOwned, Error as _, IntoDeserializer, Visitor};
use serde::{Deserialize, Deserializer};

/// A key that takes a `T`, whether the case sets it or not.
pub struct Key<T> {
    /// Its place among those that the reader has handed out.
    pub(super) handle: usize,
    kind: PhantomData<T>,
}

impl<'de, T> Deserialize<'de> for Key<T> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Ok(Self { handle: usize::deserialize(source)?, kind: PhantomData })
    }
}

#[derive(Deserialize)]
pub struct NoKeys {}

/// The name of a struct or an enum, and those of its fields or variants.
type Declaration = (&'static str, &'static [&'static str]);

/// Notes what a type asks for, and gives it nothing.
struct Probe<'a>(&'a mut Declaration);

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::custom("a probe has no value"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        *self.0 = (name, fields);
        Probe(self.0).deserialize_any(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_struct(name, variants, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map identifier ignored_any
    }
}

pub fn declaration<T: DeserializeOwned>() -> Declaration {
    let mut found: Declaration = ("", &[]);
    let _ = T::deserialize(Probe(&mut found));
    found
}

/// The keys of a struct, or the choices of an enum.
pub fn names<T: DeserializeOwned>() -> &'static [&'static str] {
    declaration::<T>().1
}

/// A struct of keys whose handles count from `first`.
pub(super) fn handles<K: DeserializeOwned>(first: usize) -> K {
    let handles = MapDeserializer::<_, Error>::new(names::<K>().iter().copied().zip(first..));
    K::deserialize(handles).expect("every field is a key")
}

/// The variants of an enum, with their names.
pub(super) fn choices<E: DeserializeOwned>() -> Vec<(&'static str, E)> {
    let variant = |name: &str| E::deserialize(IntoDeserializer::<Error>::into_deserializer(name));
    names::<E>()
        .iter()
        .map(|&name| (name, variant(name).expect("a choice has no fields")))
        .collect()
}
