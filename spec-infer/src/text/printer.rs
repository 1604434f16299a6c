//! Specification expressions as source text, with no more parentheses than a reader needs.

use super::Names;
use move_model::{
    Behavior, BehaviorKind, BinaryOp, Binder, Builtin, Exp, ExpKind, FieldRef, FunId, IntType, LabelId, Literal,
    LocalId, Pattern, PatternKind, Quantifier, QuantifierKind, StateRange, Statement, Subject, Type, UnaryOp,
};
use num_bigint::BigInt;

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// It reaches as far to the right as it can.
    Open,
    Implication,
    Or,
    And,
    Comparison,
    Range,
    Bits,
    Sum,
    Product,
    Prefix,
    Atom,
}

pub(crate) struct Printer<'a> {
    pub names: &'a Names<'a>,
    pub function: FunId,
    /// The names of the locals and of the labels past the end of the function's scope.
    pub locals: &'a [String],
    pub labels: &'a [String],
    /// Whether the text stands in the code, where its locals are in scope.
    pub is_in_code: bool,
}

impl Printer<'_> {
    pub fn exp(&self, exp: &Exp) -> String {
        self.operand(exp, Level::Open)
    }

    /// `guard ==> body`, as its two sides.
    pub fn implication(&self, guard: &Exp, body: &Exp) -> (String, String) {
        (self.operand(guard, Level::Or), self.operand(body, Level::Or))
    }

    /// The Aptos compiler takes no tuple in the `let` of a contract, so there each part gets its own.
    pub fn lets(&self, pattern: &Pattern, value: &Exp) -> Vec<String> {
        let value = self.exp(value);
        let PatternKind::Tuple(parts) = &pattern.kind else {
            return vec![format!("let {} = {value};", self.pattern(pattern))];
        };
        let names: Vec<String> = parts.iter().map(|part| self.pattern(part)).collect();
        let named = |(position, name): (usize, &String)| {
            if name == "_" { format!("_part_{}", position + 1) } else { name.clone() }
        };
        let all = names.iter().enumerate().map(named).collect::<Vec<_>>().join(", ");
        names
            .iter()
            .filter(|name| *name != "_")
            .map(|name| format!("let {name} = {{ let ({all}) = {value}; {name} }};"))
            .collect()
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match &pattern.kind {
            PatternKind::Bind(local) => self.local(*local),
            PatternKind::Tuple(parts) => format!("({})", join(parts, |part| self.pattern(part))),
            _ => "_".to_owned(),
        }
    }

    pub fn ty(&self, ty: &Type) -> String {
        let program = self.names.program();
        let params = &program[self.function].scope.type_params;
        match ty {
            Type::Vector(element) => format!("vector<{}>", self.ty(element)),
            Type::Struct(id, args) => {
                format!("{}{}", self.names.path(program[*id].module, &program[*id].name), self.type_args(args))
            }
            Type::Ref { mutable, target } => format!("&{}{}", if *mutable { "mut " } else { "" }, self.ty(target)),
            Type::Tuple(elements) => format!("({})", join(elements, |element| self.ty(element))),
            Type::Function(function) => {
                let abilities = [
                    (function.abilities.copy, "copy"),
                    (function.abilities.drop, "drop"),
                    (function.abilities.store, "store"),
                ];
                let abilities: Vec<&str> =
                    abilities.into_iter().filter(|(has, _)| *has).map(|(_, name)| name).collect();
                let result = if function.result == Type::unit() { String::new() } else { self.ty(&function.result) };
                let has = if abilities.is_empty() { String::new() } else { format!(" has {}", abilities.join(" + ")) };
                format!("|{}|{result}{has}", join(&function.params, |param| self.ty(param)))
            }
            _ => program.type_name(ty, params),
        }
    }

    fn type_args(&self, types: &[Type]) -> String {
        if types.is_empty() { String::new() } else { format!("<{}>", join(types, |ty| self.ty(ty))) }
    }

    /// Leaves out type arguments that the arguments give away.
    fn needed_type_args(&self, types: &[Type], params: &[move_model::Local], args: &[Exp]) -> String {
        fn has(ty: &Type, index: usize) -> bool {
            *ty == Type::Param(index as u16) || ty.parts().into_iter().any(|part| has(part, index))
        }
        let is_given =
            |index: usize| params.iter().zip(args).any(|(param, arg)| has(&param.ty, index) && arg.ty != Type::Num);
        if (0..types.len()).all(is_given) { String::new() } else { self.type_args(types) }
    }

    fn local(&self, local: LocalId) -> String {
        let own = &self.names.program()[self.function].scope.locals;
        own.get(local.index())
            .map_or_else(|| self.locals[local.index() - own.len()].clone(), |local| local.name.clone())
    }

    fn label(&self, label: Option<LabelId>) -> &str {
        label.map_or("", |label| &self.labels[label.index() - self.names.program()[self.function].scope.labels.len()])
    }

    fn operand(&self, exp: &Exp, at_least: Level) -> String {
        let (text, level) = self.print(exp);
        if level < at_least { format!("({text})") } else { text }
    }

    fn call(&self, name: &str, args: &[Exp]) -> String {
        format!("{name}({})", join(args, |arg| self.exp(arg)))
    }

    fn print(&self, exp: &Exp) -> (String, Level) {
        let program = self.names.program();
        let atom = match &exp.kind {
            ExpKind::Literal(Literal::Int(value)) if *value < BigInt::ZERO && bound_name(value).is_none() => {
                return (value.to_string(), Level::Prefix);
            }
            ExpKind::Unary(op, inner) => {
                return (
                    format!("{}{}", if *op == UnaryOp::Not { "!" } else { "-" }, self.operand(inner, Level::Atom)),
                    Level::Prefix,
                );
            }
            ExpKind::Binary(op, left, right) => return self.binary(*op, left, right),
            ExpKind::If { condition, then, otherwise: Some(otherwise) } => {
                let otherwise = self.operand(
                    otherwise,
                    if matches!(otherwise.kind, ExpKind::If { .. }) { Level::Open } else { Level::Or },
                );
                return (
                    format!("if ({}) {} else {otherwise}", self.exp(condition), self.operand(then, Level::Or)),
                    Level::Open,
                );
            }
            ExpKind::Is { value, variants } => return self.variant_test(value, variants),
            ExpKind::Quantifier(quantifier) => return (self.quantifier(quantifier), Level::Open),
            ExpKind::InState(StateRange::At(label), inner) => {
                return (format!("{} |~ {}", self.label(Some(*label)), self.exp(inner)), Level::Open);
            }
            ExpKind::InState(StateRange::Between(from, to), inner) => {
                return (format!("{}..{} |~ {}", self.label(*from), self.label(*to), self.exp(inner)), Level::Open);
            }
            ExpKind::Closure { function, type_args, mask, captured } => {
                return self.closure(*function, type_args, mask, captured);
            }
            ExpKind::Literal(literal) => {
                self.names.named_address(exp.loc).map_or_else(|| literal_text(literal), str::to_owned)
            }
            ExpKind::Constant(id) => program[*id].name.clone(),
            ExpKind::Local(local, _) => self.local(*local),
            ExpKind::Result(_) if program[self.function].result.flattened().len() == 1 => "result".to_owned(),
            ExpKind::Result(position) => format!("result_{}", position + 1),
            ExpKind::Old(inner) => format!("old({})", self.exp(inner)),
            ExpKind::Cast(inner) => format!("({} as {})", self.operand(inner, Level::Prefix), self.ty(&exp.ty)),
            ExpKind::Vector(elements) => {
                let is_evident = elements.iter().any(|element| element.ty != Type::Num);
                let ty = if is_evident { "vector".to_owned() } else { self.ty(&exp.ty) };
                format!("{ty}[{}]", join(elements, |element| self.exp(element)))
            }
            ExpKind::Pack { variant, fields } => self.pack(&exp.ty, *variant, fields),
            ExpKind::Select { base, field } => {
                format!("{}.{}", self.operand(base, Level::Atom), self.field(&base.ty, field))
            }
            ExpKind::Index { vector, index } => format!("{}[{}]", self.operand(vector, Level::Atom), self.exp(index)),
            ExpKind::Global(address) => format!("{}[{}]", self.ty(&exp.ty), self.exp(address)),
            ExpKind::Exists(ty, address) => format!("exists<{}>({})", self.ty(ty), self.exp(address)),
            ExpKind::Call { function, type_args, args } => {
                let params = program.functions.get(function.index()).map_or(&[][..], |item| item.scope.params());
                self.call(
                    &format!("{}{}", self.names.function(*function), self.needed_type_args(type_args, params, args)),
                    args,
                )
            }
            ExpKind::SpecCall { function, type_args, args } => {
                let item = &program[*function];
                self.call(
                    &format!(
                        "{}{}",
                        self.names.path(item.module, &item.name),
                        self.needed_type_args(type_args, item.scope.params(), args)
                    ),
                    args,
                )
            }
            ExpKind::Builtin(builtin, args) => self.builtin(builtin, args),
            ExpKind::Behavior(behavior) => self.behavior(behavior),
            ExpKind::Block { statements, result: Some(result) } => {
                let lets = statements.iter().filter_map(|statement| match statement {
                    Statement::Let(pattern, Some(value)) => {
                        Some(format!("let {} = {}; ", self.pattern(pattern), self.exp(value)))
                    }
                    _ => None,
                });
                format!("{{ {}{} }}", lets.collect::<String>(), self.exp(result))
            }
            other => unreachable!("inference builds no {other:?}"),
        };
        (atom, Level::Atom)
    }

    fn binary(&self, op: BinaryOp, left: &Exp, right: &Exp) -> (String, Level) {
        use {BinaryOp as B, Level::*};
        let (symbol, level, left_level, right_level) = match op {
            B::Implies => (" ==> ", Implication, Or, Or),
            B::Iff => (" <==> ", Implication, Or, Or),
            B::Or => (" || ", Or, Or, And),
            B::And => (" && ", And, And, Comparison),
            B::Eq => (" == ", Comparison, Sum, Sum),
            B::Ne => (" != ", Comparison, Sum, Sum),
            B::Lt => (" < ", Comparison, Sum, Sum),
            B::Le => (" <= ", Comparison, Sum, Sum),
            B::Gt => (" > ", Comparison, Sum, Sum),
            B::Ge => (" >= ", Comparison, Sum, Sum),
            B::Range => ("..", Range, Sum, Sum),
            B::BitAnd => (" & ", Bits, Prefix, Prefix),
            B::BitOr => (" | ", Bits, Prefix, Prefix),
            B::BitXor => (" ^ ", Bits, Prefix, Prefix),
            B::Shl => (" << ", Bits, Prefix, Prefix),
            B::Shr => (" >> ", Bits, Prefix, Prefix),
            B::Add => (" + ", Sum, Sum, Product),
            B::Sub => (" - ", Sum, Sum, Product),
            B::Mul => (" * ", Product, Product, Prefix),
            B::Div => (" / ", Product, Product, Prefix),
            B::Mod => (" % ", Product, Product, Prefix),
        };
        // Where bit operations are about, the Aptos prover wants both operands of one width.
        let wider = width(left)
            .zip(width(right))
            .filter(|(a, b)| a.signed == b.signed && !matches!(op, B::Shl | B::Shr | B::Range));
        let wider = wider.map(|(a, b)| if a.bits < b.bits { b } else { a }).filter(|_| self.names.has_bit_operations);
        let side = |exp: &Exp, level: Level| match wider.filter(|&wider| width(exp) != Some(wider)) {
            Some(wider) => format!("({} as {})", self.operand(exp, Prefix), self.ty(&Type::Int(wider))),
            None => self.operand(exp, level),
        };
        // It takes a bare number beside the result of one for a `u256`.
        let suffix = |exp: &Exp, other: &Exp| match (&exp.kind, width(other).filter(|_| has_bit_operation(other))) {
            (ExpKind::Literal(Literal::Int(_)), Some(int))
                if width(exp).is_none() && !matches!(op, B::Shl | B::Shr | B::Range) =>
            {
                self.ty(&Type::Int(int))
            }
            _ => String::new(),
        };
        let (left, right) =
            (side(left, left_level) + &suffix(left, right), side(right, right_level) + &suffix(right, left));
        (format!("{left}{symbol}{right}"), level)
    }

    fn variant_test(&self, value: &Exp, variants: &[usize]) -> (String, Level) {
        let Type::Struct(id, _) = value.ty else { unreachable!("only enums have variants") };
        let all = &self.names.program()[id].variants;
        let test = |variants: &[usize]| {
            let names: Vec<&str> = variants.iter().map(|&variant| all[variant].name.as_str()).collect();
            format!("{} is {}", self.operand(value, Level::Atom), names.join(" | "))
        };
        let others: Vec<usize> = (0..all.len()).filter(|variant| !variants.contains(variant)).collect();
        if others.len() < variants.len() {
            (format!("!({})", test(&others)), Level::Prefix)
        } else {
            (test(variants), Level::Open)
        }
    }

    /// With its variant, where another has a different field of that name.
    fn field(&self, holder: &Type, field: &FieldRef) -> String {
        let (Type::Struct(id, args), (variant, position)) = (holder, field.0[0]) else {
            unreachable!("only structs have fields")
        };
        let variants = &self.names.program()[*id].variants;
        let own = &variants[variant].fields[position];
        let namesakes = variants.iter().flat_map(|variant| &variant.fields).filter(|other| other.name == own.name);
        let is_ambiguous = namesakes.into_iter().any(|other| {
            other.ty.instantiate(args) != own.ty.instantiate(args)
                || matches!(own.ty, Type::Function(_)) && !std::ptr::eq(own, other)
        });
        if is_ambiguous && field.0.len() == 1 {
            format!("{}.{}", variants[variant].name, own.name)
        } else {
            own.name.clone()
        }
    }

    fn pack(&self, ty: &Type, variant: usize, fields: &[Exp]) -> String {
        let Type::Struct(id, args) = ty else { unreachable!("only structs are packed") };
        let item = &self.names.program()[*id];
        let (own, path) = (&item.variants[variant], self.names.path(item.module, &item.name));
        let name = if item.is_enum {
            format!("{path}::{}{}", own.name, self.type_args(args))
        } else {
            format!("{path}{}", self.type_args(args))
        };
        let field = |(field, value): (&move_model::Field, &Exp)| match self.exp(value) {
            value if value == field.name => value,
            value => format!("{}: {value}", field.name),
        };
        match fields {
            _ if own.is_positional => self.call(&name, fields),
            [] if item.is_enum && args.is_empty() => name,
            [] => format!("{name} {{}}"),
            _ => format!("{name} {{ {} }}", own.fields.iter().zip(fields).map(field).collect::<Vec<_>>().join(", ")),
        }
    }

    fn closure(&self, function: FunId, type_args: &[Type], mask: &[bool], captured: &[Exp]) -> (String, Level) {
        let name = format!("{}{}", self.names.function(function), self.type_args(type_args));
        if captured.is_empty() {
            return (name, Level::Atom);
        }
        let captured: Vec<String> = captured.iter().map(|value| self.exp(value)).collect();
        let is_free = |name: &String| {
            !captured.iter().any(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name))
        };
        let (mut values, mut params, mut args) = (captured.iter(), Vec::new(), Vec::new());
        for (param, &is_captured) in self.names.program()[function].scope.params().iter().zip(mask) {
            let stem = if param.name == "self" { "this" } else { &param.name };
            let own = (0..).map(|primes| format!("{stem}{}", "_".repeat(primes))).find(is_free).unwrap_or_default();
            params.extend((!is_captured).then(|| own.clone()));
            args.push(if is_captured { values.next().cloned().unwrap_or_default() } else { own });
        }
        (format!("|{}| {name}({})", params.join(", "), args.join(", ")), Level::Open)
    }

    fn quantifier(&self, quantifier: &Quantifier) -> String {
        let binders = join(&quantifier.binders, |binder| match binder {
            Binder::Typed(local, ty) => format!("{}: {}", self.local(*local), self.ty(ty)),
            Binder::In(local, domain) => format!("{} in {}", self.local(*local), self.exp(domain)),
            Binder::State(label) => format!("{} in *", self.label(Some(*label))),
        });
        match quantifier.kind {
            QuantifierKind::Forall => format!("forall {binders}: {}", self.exp(&quantifier.body)),
            QuantifierKind::Exists => format!("exists {binders}: {}", self.exp(&quantifier.body)),
            QuantifierKind::Choose | QuantifierKind::ChooseMin => {
                format!("choose {binders} where {}", self.exp(&quantifier.body))
            }
        }
    }

    fn builtin(&self, builtin: &Builtin, args: &[Exp]) -> String {
        let name = match builtin {
            Builtin::UpdateField(field) => {
                return format!(
                    "update_field({}, {}, {})",
                    self.exp(&args[0]),
                    self.field(&args[0].ty, field),
                    self.exp(&args[1])
                );
            }
            Builtin::Publish(ty) => &format!("publish<{}>", self.ty(ty)),
            Builtin::Remove(ty) => &format!("remove<{}>", self.ty(ty)),
            Builtin::UpdateResource(ty) => &format!("update<{}>", self.ty(ty)),
            Builtin::Len => "len",
            Builtin::Concat => "concat",
            Builtin::Contains => "contains",
            Builtin::IndexOf => "index_of",
            Builtin::UpdateElement => "update",
            Builtin::ExecutionFailure => return "EXECUTION_FAILURE".to_owned(),
            other => unreachable!("inference builds no {other:?}"),
        };
        match (builtin, args) {
            _ if !self.is_hidden(name.split('<').next().unwrap_or_default()) => self.call(name, args),
            (Builtin::Len, _) => self.call(&self.names.vector_length(), args),
            (Builtin::Contains, [vector, element]) => {
                let (vector, element) = (self.operand(vector, Level::Atom), self.operand(element, Level::Sum));
                let is_free = |name: &String| !vector.contains(name) && !element.contains(name);
                let name =
                    (0..).map(|primes| format!("element{}", "_".repeat(primes))).find(is_free).unwrap_or_default();
                format!("(exists {name} in {vector}: {name} == {element})")
            }
            _ => {
                self.names.is_any_hidden.set(true);
                self.call(name, args)
            }
        }
    }

    fn is_hidden(&self, builtin: &str) -> bool {
        let scope = &self.names.program()[self.function].scope;
        let visible = if self.is_in_code { &scope.locals[..] } else { scope.params() };
        self.names.hides(builtin) || visible.iter().any(|local| local.name == builtin)
    }

    fn behavior(&self, behavior: &Behavior) -> String {
        let keyword = match behavior.kind {
            BehaviorKind::Requires => "requires_of",
            BehaviorKind::Aborts => "aborts_of",
            BehaviorKind::Ensures => "ensures_of",
            BehaviorKind::Result => "result_of",
            BehaviorKind::Unchanged => "unchanged_of",
            BehaviorKind::Folds => "folds_of",
        };
        let subject = match &behavior.subject {
            Subject::Named(function, type_args) => {
                format!("{}{}", self.names.with_module(*function), self.type_args(type_args))
            }
            Subject::Value(value) => self.operand(value, Level::Atom),
        };
        let [mut args, results, mut finals] = [&behavior.args, &behavior.results, &behavior.final_values]
            .map(|exps| exps.iter().map(|exp| self.exp(exp)).collect::<Vec<_>>());
        // A place that is lent stands once.
        let position_of = |place: &String| args.iter().position(|arg| *arg == format!("old({place})"));
        let is_lent = |position: usize| match &behavior.subject {
            Subject::Named(function, _) => self.names.program()[*function].scope.params()[position].ty.is_mut_ref(),
            Subject::Value(value) => value.ty.parts()[position].is_mut_ref(),
        };
        let lent: Vec<Option<usize>> = (0..args.len()).filter(|&position| is_lent(position)).map(Some).collect();
        if finals.iter().map(position_of).eq(lent.iter().copied()) {
            lent.into_iter().flatten().zip(finals.drain(..)).for_each(|(position, place)| args[position] = place);
        }
        format!("{keyword}<{subject}>({})", [args, results, finals].concat().join(", "))
    }
}

/// The integer type that the Aptos prover gives the expression, if it is not a plain number.
fn width(exp: &Exp) -> Option<IntType> {
    match (&exp.kind, exp.ty.dereferenced()) {
        (ExpKind::Literal(Literal::Int(value)), _) => {
            let name = bound_name(value)?;
            Some(IntType { signed: name.contains("_I"), bits: name[5..].parse().ok()? })
        }
        (_, Type::Int(int)) => Some(*int),
        (ExpKind::Binary(_, a, b), Type::Num) => width(a).into_iter().chain(width(b)).max_by_key(|int| int.bits),
        _ => None,
    }
}

fn has_bit_operation(exp: &Exp) -> bool {
    match &exp.kind {
        ExpKind::Binary(op, a, b) => {
            matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor)
                || has_bit_operation(a)
                || has_bit_operation(b)
        }
        _ => false,
    }
}

fn join<T>(items: &[T], print: impl Fn(&T) -> String) -> String {
    items.iter().map(print).collect::<Vec<_>>().join(", ")
}

/// The built-in constant with this value. 127 and 32767 are left as numbers, as unsigned code may mean them.
fn bound_name(value: &BigInt) -> Option<String> {
    [8, 16, 32, 64, 128, 256].into_iter().find_map(|bits| {
        let signed = IntType { signed: true, bits };
        let names = [
            (IntType::unsigned(bits).max_value(), "MAX_U", true),
            (signed.max_value(), "MAX_I", bits > 16),
            (signed.min_value(), "MIN_I", true),
        ];
        names
            .into_iter()
            .find(|(bound, _, is_used)| *is_used && bound == value)
            .map(|(_, name, _)| format!("{name}{bits}"))
    })
}

fn literal_text(literal: &Literal) -> String {
    match literal {
        Literal::Bool(value) => value.to_string(),
        Literal::Int(value) => bound_name(value).unwrap_or_else(|| value.to_string()),
        Literal::Address(value) => format!("@{value:#x}"),
        Literal::Bytes(bytes) if bytes.iter().all(|byte| (b' '..=b'~').contains(byte) && !b"\"\\".contains(byte)) => {
            format!("b\"{}\"", String::from_utf8_lossy(bytes))
        }
        Literal::Bytes(bytes) => format!("x\"{}\"", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>()),
        Literal::Vector(elements) => format!("vector[{}]", join(elements, literal_text)),
    }
}
