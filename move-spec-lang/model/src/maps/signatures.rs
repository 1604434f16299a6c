//! Whether a function has a signature that its role allows.

use super::{MapRole, is_map};
use crate::{Program, Scope, StructId, Type};

pub(super) struct Signature<'a> {
    program: &'a Program,
    params: Vec<&'a Type>,
    results: &'a [Type],
    /// The first type in it that is an instance of the map.
    pub map: Option<&'a Type>,
}

impl<'a> Signature<'a> {
    pub fn new(program: &'a Program, map: StructId, scope: &'a Scope, result: &'a Type) -> Signature<'a> {
        let (params, results): (Vec<_>, _) = (scope.params().iter().map(|it| &it.ty).collect(), result.flattened());
        let mut types = params.iter().copied().chain(results).map(Type::dereferenced);
        let map = types.find(|ty| matches!(ty, Type::Struct(id, _) if *id == map));
        Signature { program, params, results, map }
    }

    pub fn fits(&self, role: MapRole) -> bool {
        role.signatures().iter().filter_map(|it| it.split_once('>')).any(|(params, results)| {
            let gives = |(letter, ty): (char, &Type)| self.is(letter, ty) && ty.is_mut_ref() == (letter == 'r');
            (params == "*" || self.takes(params))
                && results.len() == self.results.len()
                && results.chars().zip(self.results).all(gives)
        })
    }

    /// As the condition under which the role aborts, which may leave out the value that is added.
    pub fn fits_abort_condition(&self, role: MapRole) -> bool {
        let params = role.signatures()[0].split('>').next().unwrap_or_default().replace('M', "m");
        self.results == [Type::Bool] && (self.takes(&params) || self.takes(params.trim_end_matches('v')))
    }

    fn takes(&self, letters: &str) -> bool {
        letters.len() == self.params.len() && letters.chars().zip(&self.params).all(|(letter, ty)| self.is(letter, ty))
    }

    fn is(&self, letter: char, written: &Type) -> bool {
        let (ty, entry) = (written.dereferenced(), self.map.map(Type::parts));
        // With no map in the signature, nothing says what the keys and values are.
        let is_part = |ty: &Type, position: usize| entry.as_ref().is_none_or(|entry| entry[position] == ty);
        match (letter, ty) {
            ('m', _) => self.map == Some(ty),
            ('M', _) => self.map == Some(ty) && written.is_mut_ref(),
            ('k', _) => is_part(ty, 0),
            ('v' | 'r', _) => is_part(ty, 1),
            ('K' | 'V', Type::Vector(element)) => is_part(element, usize::from(letter == 'V')),
            ('p' | 'o', Type::Struct(id, args)) => {
                let module = &self.program[self.program[*id].module];
                (module.address == 1u8.into() && module.name == "option" && self.program[*id].name == "Option")
                    && matches!(&args[..], [content] if is_part(content, usize::from(letter == 'o')))
            }
            ('x', Type::Struct(id, _)) => is_map(&self.program[*id]) && entry == Some(ty.parts()),
            ('f', Type::Function(function)) => {
                matches!(&function.params[..], [param] if param.is_mut_ref() && self.is('r', param))
                    && function.result.flattened() == self.results
            }
            ('a', _) => true,
            ('i', Type::Struct(..)) => self.map != Some(ty),
            ('n', Type::Int(_) | Type::Num) | ('b', Type::Bool) => true,
            _ => false,
        }
    }
}
