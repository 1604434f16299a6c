//! Pragmas, and the properties of conditions.

use super::Checker;
use crate::env::{Item, Space};
use crate::*;
use move_syntax::{Diagnostic, ast};

#[rustfmt::skip]
const BOOLEAN_PRAGMAS: [&str; 13] = [
    "verify", "opaque", "aborts_if_is_partial", "aborts_if_is_strict", "requires_if_aborts", "emits_is_partial",
    "emits_is_strict", "disable_invariants_in_body", "delegate_invariants_to_caller", "always_aborts_test",
    "addition_overflow_unchecked", "assume_no_abort_from_here", "export_ensures",
];
const NUMERIC_PRAGMAS: [&str; 5] = ["timeout", "verify_duration_estimate", "seed", "unroll", "heartbeats"];
/// With the names that start with `map_`, which bind the functions of an intrinsic map.
const OTHER_PRAGMAS: [&str; 6] = ["intrinsic", "friend", "bv", "bv_ret", "bv_internal", "inference"];

impl<'a> Checker<'_, 'a> {
    pub(super) fn properties(&mut self, written: &'a [ast::Property]) -> Properties {
        let mut properties = Properties::default();
        for ast::Property { name, value, .. } in written {
            let value = match value {
                None => PropertyValue::Bool(true),
                Some(ast::Setting::Path(path)) if !names_a_member(name.as_str()) => match self.constant_setting(path) {
                    Some(value) => value,
                    None => PropertyValue::Name(path.to_string()),
                },
                Some(setting) => self.setting(setting),
            };
            properties.0.insert(name.to_string(), value);
        }
        properties
    }

    pub(super) fn pragmas(&mut self, written: &'a [ast::Property]) -> Properties {
        let mut pragmas = self.properties(written);
        // It asks another back end for a proof by hand. Ours tries all the same.
        if let Some(verify) = pragmas.0.get_mut("verify").filter(|it| **it == PropertyValue::Name("manual".into())) {
            *verify = PropertyValue::Bool(true);
        }
        for ast::Property { name, loc, .. } in written {
            let name = name.as_str();
            let binds_function = name.starts_with("map_");
            let (is_boolean, is_numeric) = (BOOLEAN_PRAGMAS.contains(&name), NUMERIC_PRAGMAS.contains(&name));
            match pragmas.get(name) {
                _ if binds_function && MapRole::named(name).is_none() => {
                    if self.program()[self.frame.module].is_target {
                        let message =
                            format!("this verifier has no model of the map role `{name}`, so what needs it fails");
                        self.diagnostics.push(Diagnostic::warning(*loc, message))
                    }
                }
                Some(PropertyValue::Name(missing)) if binds_function => {
                    self.error(*loc, format!("unable to find the function `{missing}` for this intrinsic mapping"))
                }
                Some(value)
                    if binds_function
                        && !matches!(value, PropertyValue::Function(_) | PropertyValue::SpecFunction(_)) =>
                {
                    self.error(*loc, format!("pragma `{name}` must name a function"))
                }
                Some(value) if is_boolean && !matches!(value, PropertyValue::Bool(_)) => {
                    self.error(*loc, format!("pragma `{name}` must be `true` or `false`"))
                }
                Some(value) if is_numeric && value.as_u64().is_none() => {
                    self.error(*loc, format!("pragma `{name}` must be a number that is not negative"))
                }
                _ if binds_function || is_boolean || is_numeric || OTHER_PRAGMAS.contains(&name) => {}

                _ => self.diagnostics.push(Diagnostic::warning(*loc, format!("unknown pragma `{name}` has no effect"))),
            }
        }
        pragmas
    }

    /// What follows `=` in a pragma, a property or an attribute.
    pub fn setting(&mut self, setting: &'a ast::Setting) -> PropertyValue {
        match setting {
            ast::Setting::Literal(ast::Literal::Int(value, _), _) => PropertyValue::Int(value.clone()),
            ast::Setting::Literal(literal, loc) => match self.literal(literal, None, *loc).kind {
                ExpKind::Literal(literal) => property_value(literal),
                _ => PropertyValue::Bool(false),
            },
            ast::Setting::Path(path) => match self.find(path, &[Space::SpecFunction, Space::Function]) {
                Some((Item::Function(id), _)) => PropertyValue::Function(id),
                Some((Item::SpecFunction(id), _)) => PropertyValue::SpecFunction(id),
                _ => self.constant_setting(path).unwrap_or_else(|| PropertyValue::Name(path.to_string())),
            },
        }
    }

    fn constant_setting(&mut self, path: &'a ast::Path) -> Option<PropertyValue> {
        let (Item::Constant(id), _) = self.find(path, &[Space::Constant])? else { return None };
        Some(property_value(self.program()[id].value.clone()))
    }
}

fn names_a_member(property: &str) -> bool {
    property == "friend" || property.starts_with("map_")
}

fn property_value(literal: Literal) -> PropertyValue {
    match literal {
        Literal::Bool(value) => PropertyValue::Bool(value),
        Literal::Int(value) => PropertyValue::Int(value),
        Literal::Address(value) => PropertyValue::Int(value.into()),
        Literal::Bytes(bytes) => PropertyValue::Bytes(bytes),
        Literal::Vector(_) => PropertyValue::Name("vector".into()),
    }
}
