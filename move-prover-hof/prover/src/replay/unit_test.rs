//! A confirmed counterexample as a Move `#[test]`, which passes for as long as the code behaves that way.

use super::{Replay, Trial};
use crate::Target;
use move_interpreter::{AbortCode, Answers, Function, Printer, Returned, Stop, Value};
use move_model::{FunId, FunctionType, IntType, ModuleId, Program, Type, Visibility};
use num_bigint::BigUint;
use std::path::Path;

/// The integer types that stand for open type parameters, by position. They must differ.
const OPEN_TYPE_BITS: [u16; 4] = [64, 128, 256, 32];
/// A test that is left with a value that it cannot drop ends by aborting with this code.
const END_CODE: u64 = 0xE4D;

/// The error says what cannot be written in Move.
type Text = Result<String, String>;

impl Replay<'_> {
    /// Writes the test, if there is a confirmed run, and returns a note that says what became of it.
    pub fn write_test(&self, folder: &Path) -> std::io::Result<Option<String>> {
        let (Target::Function(function), Some(witness), true) = (self.target, &self.witness, self.is_confirmed())
        else {
            return Ok(None);
        };
        let (program, sources) = (self.cx.program, self.cx.sources);
        let (item, line) = (&program[function], sources.position(self.goal.loc).line);
        let module = &program[item.module];
        let mut writer = Writer {
            program,
            module: item.module,
            answers: &witness.input.answers,
            signers: Vec::new(),
            lambdas: Vec::new(),
            is_inside: false,
        };
        let name = format!("{}_breaks_line_{line}", item.name);
        let test = match writer.test(function, witness, &name) {
            Ok(test) => test,
            Err(obstacle) => return Ok(Some(format!("no test is written: Move cannot express {obstacle}"))),
        };
        let comment =
            format!("// {} (line {line}). This test passes while the code behaves that way.\n", self.goal.message);
        let stem = format!("{}_{name}", module.name);
        let (path, text) = if writer.is_inside {
            // Not a `.move` file, since it does not compile on its own.
            (
                folder.join(format!("{stem}.txt")),
                format!("// Paste this into `{}`.\n{comment}{test}", program.module_name(item.module)),
            )
        } else {
            let test: String = (comment + &test).lines().map(|line| format!("    {line}\n")).collect();
            (
                folder.join(format!("{stem}.move")),
                format!("#[test_only]\nmodule {:#x}::{stem} {{\n{test}}}\n", module.address),
            )
        };
        std::fs::create_dir_all(folder)?;
        std::fs::write(&path, text)?;
        Ok(Some(format!("the test is in {}", path.display())))
    }
}

struct Writer<'a> {
    program: &'a Program,
    module: ModuleId,
    answers: &'a Answers,
    /// The test's parameters are `s0`, `s1`, ...
    signers: Vec<BigUint>,
    /// The external functions that are written already.
    lambdas: Vec<u32>,
    /// Whether the test uses what only the function's module may.
    is_inside: bool,
}

impl Writer<'_> {
    fn test(&mut self, function: FunId, Trial { input, run }: &Trial, name: &str) -> Text {
        let item = &self.program[function];
        if item.lambda_of.is_some() || self.program[item.module].is_script {
            return Err("a call of a lambda or a script".to_owned());
        }
        let mut open = item.scope.type_params.iter().zip(&input.type_args);
        if open.any(|(param, arg)| param.constraints.key && matches!(arg, Type::Param(_))) {
            return Err("an open type parameter with `key`".to_owned());
        }
        self.is_inside |= item.visibility != Visibility::Public;
        let mut lines = Vec::new();
        for ((ty, address), value) in input.state.resources.iter() {
            lines.push(format!("move_to(&{}, {});", self.signer(address), self.value(value, ty)?));
        }
        let params: Vec<Type> =
            item.scope.params().iter().map(|param| param.ty.instantiate(&input.type_args)).collect();
        let mut args = Vec::new();
        for (position, (ty, arg)) in params.iter().zip(&input.args).enumerate() {
            lines.push(format!("let a{position}: {} = {};", self.ty(ty.dereferenced())?, self.value(arg, ty)?));
            let borrow = if ty.is_mut_ref() {
                "&mut "
            } else if matches!(ty, Type::Ref { .. }) {
                "&"
            } else {
                ""
            };
            args.push(format!("{borrow}a{position}"));
        }
        let result = item.result.instantiate(&input.type_args);
        let names: Vec<String> = (0..result.flattened().len()).map(|position| format!("_r{position}")).collect();
        let binding = match &names[..] {
            [] => String::new(),
            [only] => format!("let {only} = "),
            several => format!("let ({}) = ", several.join(", ")),
        };
        let callee = self.program.function_name(function) + &self.type_args(&input.type_args)?;
        lines.push(format!("{binding}{callee}({});", args.join(", ")));

        let mut kept =
            params.iter().filter(|ty| matches!(ty, Type::Ref { .. })).map(Type::dereferenced).chain(result.flattened());
        let must_abort = kept.any(|ty| !self.can_drop(ty));
        let expectation = match &run.outcome {
            Ok(returned) => {
                lines.extend(self.assertions(returned, &params, &result));
                must_abort.then(|| format!("(abort_code = {END_CODE:#x}, location = Self)"))
            }
            Err(Stop::Abort(AbortCode::Code(code), _)) => Some(format!("(abort_code = {code:#x})")),
            Err(Stop::Abort(..)) if !must_abort => Some(String::new()),
            Err(_) => return Err("the end of this run".to_owned()),
        };
        lines.extend(must_abort.then(|| format!("abort {END_CODE:#x}")));

        let signers = |of: fn((usize, &BigUint)) -> String| {
            self.signers.iter().enumerate().map(of).collect::<Vec<_>>().join(", ")
        };
        let mut text = match signers(|(number, address)| format!("s{number} = @{address:#x}")) {
            addresses if addresses.is_empty() => "#[test]\n".to_owned(),
            addresses => format!("#[test({addresses})]\n"),
        };
        text.extend(expectation.map(|details| format!("#[expected_failure{details}]\n")));
        text += &format!("fun {name}({}) {{\n", signers(|(number, _)| format!("s{number}: signer")));
        text.extend(lines.iter().map(|line| format!("    {line}\n")));
        Ok(text + "}\n")
    }

    /// That the results and the `&mut` arguments are as in the run, as far as they can be written and compared.
    fn assertions(&mut self, returned: &Returned, params: &[Type], result: &Type) -> Vec<String> {
        let results = result.flattened().iter().enumerate().map(|(position, ty)| {
            (format!("{}_r{position}", if matches!(ty, Type::Ref { .. }) { "" } else { "&" }), ty)
        });
        let finals = params
            .iter()
            .enumerate()
            .filter(|(_, ty)| ty.is_mut_ref())
            .map(|(position, ty)| (format!("&a{position}"), ty));
        let mut assertions = Vec::new();
        for ((name, ty), value) in results.chain(finals).zip(returned.results.iter().chain(&returned.finals)) {
            let mut is_comparable = self.can_drop(ty.dereferenced());
            value.visit(&mut |part| is_comparable &= !matches!(part, Value::Function(_) | Value::Signer(_)));
            if let Some(Ok(expected)) = is_comparable.then(|| self.value(value, ty)) {
                assertions.push(format!("assert!({name} == &({expected}), {});", assertions.len()));
            }
        }
        assertions
    }

    fn can_drop(&self, ty: &Type) -> bool {
        self.program.abilities(ty, &[]).drop
    }

    fn signer(&mut self, address: &BigUint) -> String {
        self.signers.push(address.clone());
        format!("s{}", self.signers.len() - 1)
    }

    fn types<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> Text {
        Ok(types.into_iter().map(|ty| self.ty(ty)).collect::<Result<Vec<_>, _>>()?.join(", "))
    }

    fn type_args(&self, args: &[Type]) -> Text {
        Ok(if args.is_empty() { String::new() } else { format!("<{}>", self.types(args)?) })
    }

    fn ty(&self, ty: &Type) -> Text {
        Ok(match ty {
            Type::Param(index) => {
                IntType::unsigned(*OPEN_TYPE_BITS.get(usize::from(*index)).ok_or("so many open type parameters")?)
                    .to_string()
            }
            Type::Vector(element) => format!("vector<{}>", self.ty(element)?),
            Type::Ref { mutable, target } => format!("&{}{}", if *mutable { "mut " } else { "" }, self.ty(target)?),
            Type::Struct(id, args) => {
                let item = &self.program[*id];
                format!("{}::{}{}", self.program.module_name(item.module), item.name, self.type_args(args)?)
            }
            Type::Function(signature) => {
                let abilities = if signature.abilities.is_empty() {
                    String::new()
                } else {
                    format!(" has {}", signature.abilities)
                };
                format!(
                    "(|{}|({}){abilities})",
                    self.types(&signature.params)?,
                    self.types(signature.result.flattened())?
                )
            }
            other => self.program.type_name(other, &[]),
        })
    }

    fn values<'t>(
        &mut self,
        values: &[Value],
        types: impl IntoIterator<Item = &'t Type>,
    ) -> Result<Vec<String>, String> {
        values.iter().zip(types).map(|(value, ty)| self.value(value, ty)).collect()
    }

    fn value(&mut self, value: &Value, ty: &Type) -> Text {
        let program = self.program;
        Ok(match (value, ty.dereferenced()) {
            (Value::Bool(_) | Value::Int(_) | Value::Address(_), _) => Printer(program).value(value, ty),
            (Value::Signer(address), _) => self.signer(address),
            (Value::Vector(elements), Type::Vector(element)) => {
                format!("vector[{}]", self.values(elements, std::iter::repeat(&**element))?.join(", "))
            }
            (Value::Struct(variant, fields), Type::Struct(id, args)) => {
                let texts = self.values(fields, &program.field_types(*id, *variant, args))?;
                match (program.module_name(program[*id].module).as_str(), program[*id].name.as_str(), &texts[..]) {
                    _ if program[*id].module == self.module => {
                        self.is_inside = true;
                        Printer(program).pack(*id, *variant, &self.type_args(args)?, texts)
                    }
                    ("0x1::option", "Option", [list]) if !program[*id].is_enum => {
                        format!("0x1::option::from_vec({list})")
                    }
                    ("0x1::option", "Option", [content]) => format!("0x1::option::some({content})"),
                    ("0x1::option", "Option", []) => "0x1::option::none()".to_owned(),
                    ("0x1::string", "String", [bytes]) if is_text(&fields[0]) => format!("0x1::string::utf8({bytes})"),
                    _ => return Err(format!("a value of `{}` outside its module", program.type_name(ty, &[]))),
                }
            }
            (Value::Function(function), Type::Function(signature)) => match &**function {
                Function::External(number) if !signature.abilities.store => self.lambda(*number, signature)?,
                Function::Closure { function, args, .. } if args.iter().all(Option::is_none) => {
                    self.is_inside |= program[*function].visibility != Visibility::Public;
                    program.function_name(*function)
                }
                _ => return Err("this function value".to_owned()),
            },
            _ => return Err(format!("a value of `{}`", program.type_name(ty.dereferenced(), &[]))),
        })
    }

    /// A lambda that gives the answers of an external function, and aborts on other arguments.
    fn lambda(&mut self, number: u32, signature: &FunctionType) -> Text {
        // Two lambdas are never equal.
        if self.lambdas.contains(&number) {
            return Err("one function value in two places".to_owned());
        }
        self.lambdas.push(number);
        let is_plain = |ty: &Type| {
            let abilities = self.program.abilities(ty.dereferenced(), &[]);
            abilities.copy && abilities.drop && !matches!(ty.dereferenced(), Type::Function(_))
        };
        let results = signature.result.flattened();
        if !signature.params.iter().all(is_plain)
            || results.iter().any(|ty| matches!(ty, Type::Ref { .. } | Type::Function(_)))
        {
            return Err("a function value of this type".to_owned());
        }
        let names: Vec<String> = (0..signature.params.len()).map(|position| format!("_x{position}")).collect();
        let mut text = format!("|{}| {{ ", names.join(", "));
        for ((_, args), answer) in self.answers.iter().filter(|((callee, _), _)| *callee == number) {
            let Some(returned) = &answer.returned else { continue };
            let contents = names.iter().zip(&signature.params).map(|(name, ty)| match ty {
                Type::Ref { .. } => format!("*{name}"),
                _ => name.clone(),
            });
            let tests: Vec<String> =
                contents.zip(self.values(args, &signature.params)?).map(|(x, arg)| format!("{x} == {arg}")).collect();
            text += &format!("if ({}) {{ ", if tests.is_empty() { "true".to_owned() } else { tests.join(" && ") });
            for ((name, ty), value) in
                names.iter().zip(&signature.params).filter(|(_, ty)| ty.is_mut_ref()).zip(&returned.finals)
            {
                text += &format!("*{name} = {}; ", self.value(value, ty)?);
            }
            text += &format!("({}) }} else ", self.values(&returned.results, results)?.join(", "));
        }
        Ok(text + "abort 0 }")
    }
}

fn is_text(bytes: &Value) -> bool {
    let Value::Vector(bytes) = bytes else { return false };
    let bytes = bytes.iter().map(|byte| if let Value::Int(byte) = byte { u8::try_from(byte).ok() } else { None });
    bytes.collect::<Option<Vec<u8>>>().is_some_and(|bytes| String::from_utf8(bytes).is_ok())
}
