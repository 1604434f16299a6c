//! Differential tests against the Aptos compiler and VM: a range of seeds goes in, and out come the generated programs
//! that mean something else there than in our interpreter, or that only we refuse.

mod batch;
mod expressions;
mod generate;
mod places;
mod runner;
mod statements;
#[cfg(test)]
mod tests;

pub use runner::{VARIABLE, Vm};

use super::Case;
use super::code::Code;
use super::observe::MAX_STEPS;
use super::tools::{function, load};
use batch::{MODULE, file, sift};
use move_interpreter::{AbortCode, Input, Interpreter, Stop, Value};
use runner::Ending;
use std::fmt;
use std::ops::Range;

/// The address at which the prelude looks for the resource.
const ACCOUNT: u8 = 7;
/// How many simpler programs one round of shrinking tries.
const CANDIDATES: usize = 60;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// Programs that ran on both sides.
    pub compared: usize,
    pub aborts: usize,
    /// Programs that both sides refuse.
    pub illegal: usize,
    /// Programs that only the compiler refuses. Our checks accept where they are in doubt.
    pub tolerated: usize,
    /// Programs that end differently, of which we warn that the compiler may translate them wrongly.
    pub miscompiled: Vec<Case>,
    pub disagreements: Vec<Case>,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Tally { compared, aborts, illegal, tolerated, miscompiled, disagreements } = self;
        write!(f, "{compared} programs run, {aborts} of them aborting, {illegal} refused by both, ")?;
        write!(f, "{tolerated} by the compiler alone, {} miscompiled with our warning, ", miscompiled.len())?;
        write!(f, "{} disagreements", disagreements.len())
    }
}

/// How a program ends in the interpreter, and the numbers that it leaves if it returns.
type Observed = (Ending, Vec<Value>);

enum Judgement {
    Agreed(Ending),
    Illegal,
    Tolerated,
    Miscompiled { problem: String, source: String },
    Disagreed { problem: String, source: String },
}

impl Vm {
    /// Adds to `tally` what the programs of these seeds show. Fails if the tool cannot run.
    pub fn compare(&self, seeds: Range<u64>, tally: &mut Tally) -> Result<(), String> {
        let bodies: Vec<Code> = seeds.clone().map(generate::body).collect();
        for (seed, judgement) in seeds.zip(self.judge(&bodies)?) {
            match judgement {
                Judgement::Agreed(ending) => {
                    tally.compared += 1;
                    tally.aborts += usize::from(ending != Ending::Passes);
                }
                Judgement::Illegal => tally.illegal += 1,
                Judgement::Tolerated => tally.tolerated += 1,
                Judgement::Miscompiled { problem, source } => tally.miscompiled.push(Case { seed, problem, source }),
                Judgement::Disagreed { problem, source } => tally.disagreements.push(Case { seed, problem, source }),
            }
        }
        Ok(())
    }

    /// Drops statements and puts constants for expressions, as long as the two sides disagree.
    pub fn shrink(&self, mut smallest: Case) -> Result<Case, String> {
        let (mut body, mut position) = (generate::body(smallest.seed), 0);
        loop {
            let candidates: Vec<Code> = (position..position + CANDIDATES).map_while(|at| body.simplified(at)).collect();
            if candidates.is_empty() {
                return Ok(smallest);
            }
            let judged = self.judge(&candidates)?.into_iter().zip(candidates).zip(position..);
            let disagreeing = judged.filter_map(|((judgement, code), at)| match judgement {
                Judgement::Disagreed { problem, source } => {
                    Some((Case { seed: smallest.seed, problem, source }, code, at))
                }
                _ => None,
            });
            let disagreeing: Vec<_> = disagreeing.collect();
            position = disagreeing.first().map_or(position + CANDIDATES, |(_, _, at)| *at);
            if let Some((case, code, _)) = disagreeing.into_iter().min_by_key(|(case, ..)| case.source.len()) {
                (smallest, body) = (case, code);
            }
        }
    }

    fn judge(&self, bodies: &[Code]) -> Result<Vec<Judgement>, String> {
        let programs: Vec<String> = bodies.iter().enumerate().map(|(number, body)| program(number, body)).collect();
        let ours = interpret(&programs)?;
        let tests = programs.iter().zip(&ours).enumerate();
        let tests: Vec<String> = tests.map(|(number, (text, ours))| text.clone() + &test(number, ours)).collect();
        let theirs = sift(
            &tests,
            |number| ours[number].is_err(),
            |text, numbers| {
                Ok(self.run(text)?.map(|mut endings| {
                    let missing = || Ending::Other("the report does not name the test".to_owned());
                    numbers
                        .iter()
                        .map(|number| endings.remove(&format!("test_{number}")).unwrap_or_else(missing))
                        .collect()
                }))
            },
        )?;
        if theirs.iter().all(Result::is_err)
            && let Err(messages) = self.run(&file([]))?
        {
            return Err(format!("{VARIABLE} does not compile the prelude:\n{messages}"));
        }
        type Runs = (Result<Observed, String>, Result<Ending, String>);
        let judge = |((ours, theirs), test): (Runs, &String)| {
            let is_accepted = ours.is_ok();
            let problem = match (ours, theirs) {
                (Ok((ours, _)), Ok(theirs)) if ours == theirs => return Judgement::Agreed(ours),
                (Err(_), Err(_)) => return Judgement::Illegal,
                (Ok(_), Err(_)) => return Judgement::Tolerated,
                (Err(error), Ok(_)) => format!("the compiler accepts what we refuse: {error}"),

                (Ok((ours, _)), Ok(theirs)) => format!("the test ends as {ours:?} here, and as {theirs:?} in the VM"),
            };
            let source = format!("/* {problem} */\n{}", file([test]));
            match is_accepted && is_warned_of(test) {
                true => Judgement::Miscompiled { problem: format!("{problem}, with our warning"), source },
                false => Judgement::Disagreed { problem, source },
            }
        };
        Ok(ours.into_iter().zip(theirs).zip(&tests).map(judge).collect())
    }
}

/// The rules warn only of code that the compiler may translate wrongly.
fn is_warned_of(program: &String) -> bool {
    load(&file([program])).is_ok_and(|it| !move_stackless_bytecode::check_rules(&it.program, &it.bytecode).is_empty())
}

fn program(number: usize, body: &Code) -> String {
    format!(
        "fun run_{number}{} {body}\n\
         fun observe_{number}(account: &signer): vector<u64> {{ observe(account, |a, b, c, d| run_{number}(a, b, c, d)) }}\n",
        generate::SIGNATURE
    )
}

/// A test that ends as the program does in the interpreter, if the VM agrees.
fn test(number: usize, ours: &Result<Observed, String>) -> String {
    let numbers = ours.iter().flat_map(|(_, numbers)| numbers);
    let numbers: Vec<_> =
        numbers.filter_map(|it| if let Value::Int(it) = it { Some(it.to_string()) } else { None }).collect();
    format!(
        "#[test(account = @{ACCOUNT})]\n\
         fun test_{number}(account: &signer) {{ expect(observe_{number}(account), vector[{}]) }}\n",
        numbers.join(", ")
    )
}

fn interpret(programs: &[String]) -> Result<Vec<Result<Observed, String>>, String> {
    sift(
        programs,
        |_| false,
        |text, numbers| {
            Ok(load(text).map(|loaded| {
                let interpreter = Interpreter::new(&loaded.program, &loaded.bytecode);
                let input = Input { args: vec![Value::Signer(ACCOUNT.into())], ..Input::default() };
                let run = |number| {
                    let observer = function(&loaded.program, MODULE, &format!("observe_{number}"));
                    match interpreter
                        .run(observer, &input, MAX_STEPS)
                        .outcome
                        .map(|returned| returned.results)
                        .as_deref()
                    {
                        Ok([Value::Vector(numbers)]) => (Ending::Passes, numbers.to_vec()),
                        Err(Stop::Abort(AbortCode::Code(code), _)) => (Ending::Aborts(*code), Vec::new()),
                        Err(Stop::Abort(AbortCode::ExecutionFailure, _)) => (Ending::ExecutionFailure, Vec::new()),
                        other => (Ending::Other(format!("{other:?}")), Vec::new()),
                    }
                };
                numbers.iter().map(run).collect()
            }))
        },
    )
}
