//! Values in Move syntax.

use crate::{AbortCode, Function, Value};
use move_model::{Local, Program, Type};
use std::fmt;

impl fmt::Display for AbortCode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            AbortCode::Code(code) => write!(f, "aborts with code {code:#x}"),
            AbortCode::ExecutionFailure => f.write_str("aborts with execution failure"),
            AbortCode::Unspecified => f.write_str("aborts"),
        }
    }
}

/// Signers, maps, lambdas and external functions have no syntax, and are only described.
pub struct Printer<'a>(pub &'a Program);

impl Printer<'_> {
    pub fn value(&self, value: &Value, ty: &Type) -> String {
        match (value, ty.dereferenced()) {
            (Value::Bool(value), _) => value.to_string(),
            (Value::Int(value), _) => value.to_string(),
            (Value::Address(address), _) => format!("@{address:#x}"),
            (Value::Signer(address), _) => format!("signer(@{address:#x})"),
            (Value::Vector(elements), Type::Vector(element)) => {
                format!("vector[{}]", self.list(elements, std::iter::repeat(&**element)))
            }
            (Value::Struct(variant, fields), Type::Struct(id, args)) => {
                let types = self.0.field_types(*id, *variant, args);
                let fields = fields.iter().zip(&types).map(|(field, ty)| self.value(field, ty)).collect();
                self.pack(*id, *variant, "", fields)
            }
            (Value::Map(entries), Type::Struct(id, args)) if args.len() == 2 => {
                let entry = |(key, value)| format!(" {} => {}", self.value(key, &args[0]), self.value(value, &args[1]));
                format!("{} {{{} }}", self.0[*id].name, entries.iter().map(entry).collect::<Vec<_>>().join(","))
            }
            (Value::Function(function), _) => match &**function {
                Function::Closure { function, type_args, args } => self.closure(&self.0[*function], type_args, args),
                Function::External(number) => format!("<function #{number}>"),
                Function::Lambda(_) => "<lambda>".to_owned(),
            },
            _ => "_".to_owned(),
        }
    }

    fn closure(&self, function: &move_model::Function, type_args: &[Type], args: &[Option<Value>]) -> String {
        let params = || function.scope.params().iter().zip(args);
        let captured =
            |(param, arg): (&Local, &Option<Value>)| Some(self.value(arg.as_ref()?, &param.ty.instantiate(type_args)));
        if function.lambda_of.is_some() {
            let captures = params().filter_map(|it| Some(format!(", {} = {}", it.0.name, captured(it)?)));
            return format!("<lambda{}>", captures.collect::<String>());
        }
        let open: Vec<&str> = params().filter(|(_, arg)| arg.is_none()).map(|(param, _)| param.name.as_str()).collect();
        if open.len() == args.len() {
            return function.name.clone();
        }
        let all: Vec<String> = params().map(|it| captured(it).unwrap_or_else(|| it.0.name.clone())).collect();
        format!("|{}| {}({})", open.join(", "), function.name, all.join(", "))
    }

    pub fn list<'t>(&self, values: &[Value], types: impl IntoIterator<Item = &'t Type>) -> String {
        values.iter().zip(types).map(|(value, ty)| self.value(value, ty)).collect::<Vec<_>>().join(", ")
    }

    /// The expression that makes a struct, from the text of its type arguments and of its fields.
    pub fn pack(&self, id: move_model::StructId, variant: usize, type_args: &str, fields: Vec<String>) -> String {
        let (item, shape) = (&self.0[id], &self.0[id].variants[variant]);
        let name = if item.is_enum {
            format!("{}::{}{type_args}", item.name, shape.name)
        } else {
            item.name.clone() + type_args
        };
        if fields.is_empty() {
            return if item.is_enum { name } else { name + " {}" };
        }
        if shape.is_positional {
            return format!("{name}({})", fields.join(", "));
        }
        let named: Vec<String> =
            shape.fields.iter().zip(fields).map(|(field, value)| format!("{}: {value}", field.name)).collect();
        format!("{name} {{ {} }}", named.join(", "))
    }
}
